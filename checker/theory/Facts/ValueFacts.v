(** Facts about the relation on values. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import FG TL Values Layouts Matching LayoutRelation LayoutCoercions LayoutTranslation.
From Featherstep.Facts Require Import Lists TLFacts PatternFacts MatchingFacts LayoutFacts.
From Featherstep.Facts Require FGFacts.
Import ListNotations.

Scheme values_min := Minimality for values Sort Prop
  with all_related_min := Minimality for all_related Sort Prop.
Combined Scheme values_mutual from values_min, all_related_min.

Section Values.
Variables (L : layout) (D : decls) (entry : FG.method -> FG.exp -> TL.exp -> Prop).
Notation slot := (slot D entry).
Notation values := (values L D entry).
Notation all_related := (all_related L D entry).
Notation red_rel_vb := (red_rel_vb L D entry).

Lemma method_is_function m s : function (Meth m s).
Proof. repeat split; constructor. Qed.

Lemma slots_closed s v Rs Ys : Forall2 (slot s v) Rs Ys -> Forall closed_value Ys.
Proof. induction 1 as [|? ? ? ? [[] _]]; auto. Qed.

Lemma related_are_values :
  (forall t v V, values t v V -> FG.value v /\ closed_value V) /\
  (forall ts vs Vs, all_related ts vs Vs -> Forall FG.value vs /\ Forall closed_value Vs).
Proof.
  apply values_mutual; intros; intuition eauto using FG.value, closed_value_struct, closed_value_interface, closed_value_scalar, slots_closed.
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

Lemma values_own s v V : values (TStruct s) v V -> own v = s /\ s < length (structs D).
Proof.
  inversion 1 as [? ? ? ? Hs%FGFacts.declaration_nth| |c [[]%FGFacts.scalar_declared _]%andb_prop]; subst; auto.
  split; [reflexivity | apply nth_error_Some; congruence].
Qed.

Lemma values_struct s ts v V : declaration D s = Some ts -> values (TStruct s) v V ->
  exists vs Vs, v = Struct s vs /\ V = struct_data L s Vs /\ all_related ts vs Vs.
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

Lemma related_app ts vs Vs us ws Ws : all_related ts vs Vs -> all_related us ws Ws -> all_related (ts ++ us) (vs ++ ws) (Vs ++ Ws).
Proof. induction 1; simpl; auto using more_related. Qed.

Lemma related_apart ts us : forall all All, all_related (ts ++ us) all All ->
  exists vs Vs ws Ws, all = vs ++ ws /\ All = Vs ++ Ws /\ all_related ts vs Vs /\ all_related us ws Ws.
Proof.
  induction ts as [|t ts IH]; intros all All H; [exists [], [], all, All; auto using none_related|].
  inversion H as [|? v V ? ? ? ? rest]; destruct (IH _ _ rest) as (xs & Xs & ws & Ws & -> & -> & ? & ?).
  exists (v :: xs), (V :: Xs), ws, Ws; auto using more_related.
Qed.

(** Where every struct's form starts with its tag, so does every value. *)
Lemma values_tagged s v V : is_valid L = true -> structs_show_tag L = true -> values (TStruct s) v V ->
  exists Ps, V = apps (Con (Named (TStruct s))) Ps /\ length Ps = pieces L D s /\ Forall closed_value Ps.
Proof.
  unfold pieces; intros valid shown; inversion 1 as [? ts vs Vs Hs HVs| |c [Hc _]%andb_prop]; subst; [|rewrite Hc; exists [Lit c]; repeat constructor].
  rewrite (FGFacts.declaration_fields _ _ _ Hs), <- (related_length _ _ _ HVs); unfold declaration in Hs; destruct is_scalar; [easy|].
  pose proof (struct_spelled L valid s Vs) as spelled; destruct (struct_shows_tag L s (length Vs) shown) as [ps same]; rewrite same in *.
  apply target_values in HVs; inversion spelled as [| |? ? ? Ps ? ? ? parts]; subst; apply Forall_app in HVs as [].
  exists Ps; repeat split; [eapply spells_lengths | eapply spells_closed]; eassumption.
Qed.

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

Lemma vb_method M rho vs : is_valid L = true -> (forall x, closed_value (rho x)) ->
  all_related (Typing.variables M) vs (map rho (Own :: each_item (length (params (signature M))))) ->
  red_rel_vb (method_env L M) vs (map (written rho) (lambdas_scope (method_patterns L M)) ++ []).
Proof.
  intros valid ? HVs; split; [now apply closed_scope|]. rewrite <- operand_types in HVs.
  intros x t i; unfold method_env; rewrite nth_error_map; destruct nth_error as [y|] eqn:Hy; intros [= <- <-].
  destruct (related_nth _ _ _ _ _ HVs (map_nth_error _ _ _ Hy)) as (w & W & Hw & HW & ?).
  rewrite (map_nth_error _ _ _ Hy) in HW; rewrite (nth_error_nth _ _ _ Hw), place_value; [congruence|].
  apply in_lambdas_scope; unfold method_patterns; rewrite call_holes, (operands_given _ _ _ _ (method_call L valid)). eapply nth_error_In, Hy.
Qed.

End Values.

Lemma values_weaken L D (entry entry' : FG.method -> FG.exp -> TL.exp -> Prop) :
  (forall M v Y, entry M v Y -> entry' M v Y) ->
  (forall t v V, values L D entry t v V -> values L D entry' t v V) /\
  (forall ts vs Vs, all_related L D entry ts vs Vs -> all_related L D entry' ts vs Vs).
Proof.
  intros weaker; apply values_mutual; intros; econstructor; eauto.
  induction H1 as [|? ? ? ? (? & ? & ? & ? & ?)]; constructor; auto. split; eauto.
Qed.
