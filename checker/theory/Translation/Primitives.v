(** On related operands, a primitive does the same in FG and in TL. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import FG Typing TL Values.
From Featherstep.Facts Require Import Lists ScalarFacts FGFacts TypingFacts TLFacts ValueFacts.
Import ListNotations.

Lemma same_apps Vs : forall Ws F G, length Vs = length Ws ->
  TL.same_value (apps F Vs) (apps G Ws) = TL.same_value F G && all2 TL.same_value Vs Ws.
Proof. induction Vs as [|V Vs IH]; intros [|W Ws] F G [=]; simpl; [now rewrite andb_true_r|]. now rewrite IH, andb_assoc. Qed.

Lemma same_con_refl c : TL.same_value (Con c) (Con c) = true.
Proof. simpl; now destruct con_eq_dec. Qed.

Lemma same_tagged t Vs Ws : length Vs = length Ws -> TL.same_value (tagged t Vs) (tagged t Ws) = all2 TL.same_value Vs Ws.
Proof.
  intros size; unfold tagged, tuple; rewrite size.
  change (TL.same_value (App ?F ?A) (App ?G ?B)) with (TL.same_value F G && TL.same_value A B).
  now rewrite same_apps, !same_con_refl.
Qed.

Section Primitives.
Variables (D : decls) (entry : method -> TL.exp -> Prop).
Notation values := (values D entry).
Notation all_related := (all_related D entry).

Lemma other_structs s r v V w W : values (TStruct s) v V -> values (TStruct r) w W -> s <> r ->
  TL.same_value V W = FG.same_value v w.
Proof.
  intros HV HW ?; destruct (values_data _ _ _ _ _ HV) as (<- & _ & ? & _ & ->), (values_data _ _ _ _ _ HW) as (<- & _ & ? & _ & ->).
  destruct (FG.same_value v w) eqn:same; [apply same_value_eq in same; [congruence | eauto using source_value]|].
  cbn [TL.same_value]; destruct con_eq_dec; [congruence | reflexivity].
Qed.

Lemma same_slots s r Rs Ys : Forall2 (slot D entry s) Rs Ys ->
  forall Zs, Forall2 (slot D entry r) Rs Zs -> all2 TL.same_value Ys Zs = true.
Proof.
  induction 1 as [|? Y ? ? [[_ HY] _] _ IH]; inversion 1 as [|? Z ? ? [[_ HZ] _]]; subst; [reflexivity|].
  simpl; rewrite IH by assumption. now destruct Y, Z.
Qed.

(** Related values differ from FG's only by their entries, and those are functions. *)
Lemma same_equality :
  (forall t v V, values t v V -> forall w W, values t w W -> TL.same_value V W = FG.same_value v w) /\
  (forall ts vs Vs, all_related ts vs Vs -> forall ws Ws, all_related ts ws Ws ->
     all2 TL.same_value Vs Ws = all2 FG.same_value vs ws).
Proof.
  apply values_mutual.
  - intros s ts vs Vs Hs HVs IH w W (ws & Ws & -> & -> & HWs)%(values_struct _ _ _ _ _ _ Hs).
    rewrite same_tagged, (IH _ _ HWs); [simpl; now rewrite N.eqb_refl|].
    now rewrite (related_length _ _ _ _ _ HVs), (related_length _ _ _ _ _ HWs).
  - intros i s v V Ys HV IH HYs _ w W; inversion 1 as [|? r ? U Zs HU HZs|]; subst.
    rewrite same_tagged by (simpl; now rewrite (slots_length _ _ _ _ _ HYs), (slots_length _ _ _ _ _ HZs)).
    simpl; rewrite (same_slots _ _ _ _ HYs _ HZs), andb_true_r.
    destruct (N.eq_dec s r) as [<-|]; eauto using other_structs.
  - intros c [Hc _]%andb_prop w W (d & -> & -> & same)%(values_scalar _ _ _ _ _ Hc).
    unfold scalar; rewrite same; cbn [TL.same_value]; now destruct con_eq_dec.
  - now inversion 1.
  - intros t v V ts vs Vs _ IH _ IHs ws Ws; inversion 1; subst; simpl; f_equal; auto.
Qed.

Lemma related_scalars s n : is_scalar D s = true -> forall vs Vs, all_related (repeat (TStruct s) n) vs Vs ->
  exists cs, map kind cs = repeat s n /\ map FG.literal_in vs = map Some cs /\ map TL.literal_in Vs = map Some cs.
Proof.
  intros Hs; induction n as [|n IH]; inversion 1 as [|? ? ? ? ? ? HV HVs]; subst; [now exists []|].
  destruct (values_scalar _ _ _ _ _ Hs HV) as (c & -> & -> & <-), (IH _ _ HVs) as (cs & ? & ? & ?).
  exists (c :: cs); cbn [map repeat FG.literal_in]; rewrite literal_in_scalar; repeat split; congruence.
Qed.

Lemma same_primitive p t u vs Vs : result_type D p t = Some u -> all_related (repeat t (operands p)) vs Vs ->
  TL.primitive p (tuple Vs) = FG.primitive p vs /\
  match FG.primitive p vs with
  | Gives c => values u (Literal c) (scalar c)
  | Fails => p = PDiv \/ p = PRem
  | Writes _ q => exists i, p = PPrint i /\ q = PPrint (S i)
  | Undefined => False
  end.
Proof.
  unfold result_type, TL.primitive, FG.primitive, tuple; rewrite spine_apps; destruct (is_equality p) eqn:equality.
  - destruct is_scalar eqn:?; [intros [= <-] H | easy]. replace (operands p) with 2 in H by now destruct p.
    inversion H as [|? v V ? ? ? HV rest]; inversion rest as [|? w W ? ? ? HW none]; inversion none; subst.
    destruct p; try easy; simpl; rewrite (proj1 same_equality _ _ _ HV _ _ HW); (split; [reflexivity|]).
    all: apply (red_rel_scalar _ _ (LBool _)); eauto using other_allowed.
  - destruct t as [s|]; [|easy]. destruct is_scalar eqn:Hs; [|easy]. destruct result_kind eqn:Hkind; [intros [= <-] | easy].
    intros (cs & kinds & ? & ?)%related_scalars; [|assumption].
    assert (length cs = operands p) by now rewrite <- (length_map kind), kinds, repeat_length.
    rewrite !(operate_scalars _ _ _ _ cs) by assumption. split; [reflexivity|].
    pose proof (on_scalars_typed _ _ _ _ Hkind kinds) as typed; destruct on_scalars; try assumption.
    destruct typed as [<- ?]; eauto using red_rel_scalar, other_allowed.
Qed.

End Primitives.
