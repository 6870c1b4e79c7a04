(** Facts about the relation on values. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import FG TL Expressions Programs Values.
From Featherstep.Facts Require Import Lists TLFacts.
From Featherstep.Facts Require FGFacts.
Import ListNotations.

Scheme values_min := Minimality for values Sort Prop
  with all_related_min := Minimality for all_related Sort Prop.
Combined Scheme values_mutual from values_min, all_related_min.

Section Values.
Variables (D : decls) (entry : method -> TL.exp -> Prop).
Notation slot := (slot D entry).
Notation values := (values D entry).
Notation all_related := (all_related D entry).
Notation red_rel_vb := (red_rel_vb D entry).

Lemma method_is_function m s : function (Meth m s).
Proof. repeat split; constructor. Qed.

Lemma slots_closed s Rs Ys : Forall2 (slot s) Rs Ys -> Forall closed_value Ys.
Proof. induction 1 as [|? ? ? ? [[] _]]; auto. Qed.

Lemma related_are_values :
  (forall t v V, values t v V -> FG.value v /\ closed_value V) /\
  (forall ts vs Vs, all_related ts vs Vs -> Forall FG.value vs /\ Forall closed_value Vs).
Proof.
  apply values_mutual; intros; intuition eauto using FG.value, closed_value_tagged, closed_value_scalar, slots_closed.
Qed.

Lemma source_value t v V : values t v V -> FG.value v.
Proof. now intros []%related_are_values. Qed.

Lemma target_closed_value t v V : values t v V -> closed_value V.
Proof. now intros []%related_are_values. Qed.

Lemma target_value t v V : values t v V -> TL.value V.
Proof. now intros []%target_closed_value. Qed.

Lemma source_values ts vs Vs : all_related ts vs Vs -> Forall FG.value vs.
Proof. now intros []%related_are_values. Qed.

Lemma target_values ts vs Vs : all_related ts vs Vs -> Forall closed_value Vs.
Proof. now intros []%related_are_values. Qed.

Lemma values_data s v V : values (TStruct s) v V ->
  own v = s /\ s < length (structs D) /\ exists U, closed_value U /\ V = App (Con (Named (TStruct s))) U.
Proof.
  inversion 1 as [? ? ? ? Hs%FGFacts.declaration_nth ?%target_values| |c [[]%FGFacts.scalar_declared _]%andb_prop]; subst.
  - repeat split; [apply nth_error_Some; congruence | unfold tagged; eauto using closed_value_tuple].
  - repeat split; auto. exists (Lit c); repeat split; constructor.
Qed.

Lemma values_struct s ts v V : declaration D s = Some ts -> values (TStruct s) v V ->
  exists vs Vs, v = Struct s vs /\ V = tagged (TStruct s) Vs /\ all_related ts vs Vs.
Proof.
  intros Hs; inversion 1 as [? us| |c ?%FGFacts.allowed_no_struct]; subst; [|congruence].
  replace ts with us by congruence; eauto.
Qed.

Lemma values_scalar s v V : is_scalar D s = true -> values (TStruct s) v V ->
  exists c, v = Literal c /\ V = scalar c /\ kind c = s.
Proof. intros Hs; inversion 1 as [? ? ? ? struct| |]; subst; eauto. unfold declaration in struct; now rewrite Hs in struct. Qed.

Lemma related_length ts vs Vs : all_related ts vs Vs -> length Vs = length ts.
Proof. induction 1; simpl; auto. Qed.

Lemma related_nth ts vs Vs f t : all_related ts vs Vs -> nth_error ts f = Some t ->
  exists v V, nth_error vs f = Some v /\ nth_error Vs f = Some V /\ values t v V.
Proof.
  intros H; revert f; induction H; intros [|f]; simpl; auto; try easy. intros [= <-]; eauto.
Qed.

Lemma slots_length s Rs Ys : Forall2 (slot s) Rs Ys -> length Ys = length Rs.
Proof. induction 1; simpl; auto. Qed.

Lemma slots_nth s Rs Ys j R rest :
  Forall2 (slot s) Rs Ys -> nth_error Rs j = Some R -> slot s R (nth j (Ys ++ rest) unbound).
Proof. intros H; revert j; induction H; intros [|j]; simpl; auto; congruence. Qed.

Lemma vb_empty : red_rel_vb [] [] [].
Proof. split; auto. now intros []. Qed.

Lemma vb_shift G vs Vs Us n :
  red_rel_vb G vs Vs -> Forall closed Us -> length Us = n -> red_rel_vb (shift n G) vs (Us ++ Vs).
Proof.
  intros [? HG] ? <-; split; [now apply Forall_app|]. intros x t i; unfold shift.
  rewrite nth_error_map; destruct (nth_error G x) as [[]|] eqn:?; intros [= <- <-].
  rewrite app_nth2_plus; auto.
Qed.

Lemma vb_let G vs Vs t v V :
  red_rel_vb G vs Vs -> values t v V -> red_rel_vb ((t, 0) :: shift 1 G) (v :: vs) (V :: Vs).
Proof.
  intros HG HV; destruct (vb_shift _ _ _ [V] 1 HG) as [? others]; eauto using all_closed, target_closed_value.
  split; auto. intros [|x]; [now intros ? ? [= <- <-] | apply others].
Qed.

Lemma vb_method M v V vs Vs :
  values (TStruct (receiver M)) v V -> all_related (params (signature M)) vs Vs ->
  red_rel_vb (method_env M) (v :: vs) (Vs ++ [tuple Vs; V]).
Proof.
  intros HV HVs; split.
  { apply all_closed, Forall_app; split; [|constructor; [|constructor]];
      eauto using target_values, closed_value_tuple, target_closed_value. }
  intros [|x] t i; simpl.
  - intros [= <- <-]; unfold arity; rewrite <- (related_length _ _ _ HVs), <- Nat.add_1_r.
    now rewrite app_nth2_plus.
  - assert (found : forall ts x from, nth_error (numbered from ts) x = Some (t, i) ->
      i = from + x /\ nth_error ts x = Some t).
    { induction ts; intros [|y] from; simpl; try easy; [intros [= -> ->]; auto|].
      intros [-> ?]%IHts; split; auto; lia. }
    intros [-> Hx]%found; destruct (related_nth _ _ _ _ _ HVs Hx) as (w & W & Hw & HW & ?).
    rewrite app_nth1 by (apply nth_error_Some; simpl; congruence).
    simpl; now rewrite (nth_error_nth _ _ _ Hw), (nth_error_nth _ _ _ HW).
Qed.

End Values.

Lemma values_weaken D (entry entry' : method -> TL.exp -> Prop) :
  (forall M Y, entry M Y -> entry' M Y) ->
  (forall t v V, values D entry t v V -> values D entry' t v V) /\
  (forall ts vs Vs, all_related D entry ts vs Vs -> all_related D entry' ts vs Vs).
Proof.
  intros weaker; apply values_mutual; intros; econstructor; eauto.
  induction H1 as [|? ? ? ? (? & ? & ? & ? & ?)]; constructor; auto. split; eauto.
Qed.
