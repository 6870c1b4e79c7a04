(** On related operands, a primitive does the same in FG and in TL. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import FG Typing TL Layouts LayoutRelation.
From Featherstep.Facts Require Import Lists ScalarFacts FGFacts TypingFacts TLFacts PatternFacts LayoutFacts ValueFacts.
Import ListNotations.

Section Primitives.
Variables (L : layout) (D : decls) (entry : FG.method -> FG.exp -> TL.exp -> Prop).
Hypothesis valid : is_valid L = true.
Notation values := (values L D entry).
Notation all_related := (all_related L D entry).

Lemma same_structs s Vs Ws : length Vs = length Ws -> TL.same_value (struct_data L s Vs) (struct_data L s Ws) = all2 TL.same_value Vs Ws.
Proof.
  intros size; pose proof (struct_spelled L valid s Vs) as HVs; rewrite size in HVs.
  rewrite <- (same_spelled _ _ _ HVs _ _ (struct_spelled L valid s Ws)); symmetry; apply andb_true_r.
Qed.

(** The entries are alike, so the values are equal if their structs are. *)
Lemma same_interfaces i s V W Ys Zs : all2 TL.same_value Ys Zs = true ->
  TL.same_value (interface_data L i s V Ys) (interface_data L i s W Zs) = TL.same_value V W.
Proof.
  intros alike; pose proof (pairs_length _ _ _ (all2_pairs _ _ _ alike)) as size.
  assert (spelled := fun E Es => spells_filled s i Own (each_item (length Zs)) E Es _ (interface_no_list L valid)); rewrite length_items in spelled.
  pose proof (same_spelled _ _ _ (spelled V Ys size) _ _ (spelled W Zs eq_refl)) as same; simpl in same; rewrite andb_true_r in same.
  unfold interface_data; rewrite same; destruct (interface_gaps L valid) as [[-> _]|[_ [-> | ->]]]; simpl.
  all: rewrite ?all2_app, ?alike by assumption; simpl; now rewrite ?andb_true_r.
Qed.

(** This is why a value must show its type. *)
Lemma other_structs i s r v V w W Ys Zs : values (TStruct s) v V -> values (TStruct r) w W -> s <> r -> all2 TL.same_value Ys Zs = true ->
  TL.same_value (interface_data L i s V Ys) (interface_data L i r W Zs) = false.
Proof.
  intros HV HW other alike; pose proof (one_tag L valid) as tags; destruct (has_tag L) eqn:tagged.
  - rewrite <- (other_tags s r i V W Ys Zs [interface_form L]); [|assumption | eapply pairs_length, all2_pairs, alike | simpl; now rewrite tags].
    rewrite !fill_filled by now apply interface_no_list. symmetry; apply andb_true_r.
  - replace (interface_data L i r W Zs) with (interface_data L i s W Zs).
    2: { unfold interface_data; rewrite <- !(filled_but_tag W (data _ i) (data 0 i)); try (now intros []); rewrite ?tags; auto. }
    apply (shows_type L valid) in tagged; rewrite same_interfaces by assumption.
    destruct (values_tagged _ _ _ _ _ _ valid tagged HV) as (? & -> & _), (values_tagged _ _ _ _ _ _ valid tagged HW) as (? & -> & _).
    apply other_constructors; congruence.
Qed.

Lemma same_slots s v r w Rs Ys : Forall2 (slot D entry s v) Rs Ys ->
  forall Zs, Forall2 (slot D entry r w) Rs Zs -> all2 TL.same_value Ys Zs = true.
Proof.
  induction 1 as [|? Y ? ? [[_ HY] _] _ IH]; inversion 1 as [|? Z ? ? [[_ HZ] _]]; subst; [reflexivity|].
  simpl; rewrite IH by assumption. now destruct Y, Z.
Qed.

(** At one type, equal values have equal data, and unequal ones do not. *)
Lemma same_equality :
  (forall t v V, values t v V -> forall w W, values t w W -> TL.same_value V W = FG.same_value v w) /\
  (forall ts vs Vs, all_related ts vs Vs -> forall ws Ws, all_related ts ws Ws ->
     all2 TL.same_value Vs Ws = all2 FG.same_value vs ws).
Proof.
  apply values_mutual.
  - intros s ts vs Vs Hs HVs IH w W (ws & Ws & -> & -> & HWs)%(values_struct _ _ _ _ _ _ _ Hs).
    rewrite same_structs, (IH _ _ HWs); [simpl; now rewrite N.eqb_refl|].
    now rewrite (related_length _ _ _ _ _ _ HVs), (related_length _ _ _ _ _ _ HWs).
  - intros i s v V Ys HV IH HYs _ w W; inversion 1 as [|? r ? U Zs HU HZs|]; subst. pose proof (same_slots _ _ _ _ _ _ HYs _ HZs).
    destruct (N.eq_dec s r) as [<-|other]; [rewrite same_interfaces; auto|]. erewrite other_structs by eassumption.
    destruct (FG.same_value v w) eqn:same; [apply same_value_eq in same as <-; [|eauto using source_value] | reflexivity].
    apply values_own in HV as [], HU as []; congruence.
  - intros c [Hc _]%andb_prop w W (d & -> & -> & same)%(values_scalar _ _ _ _ _ _ Hc).
    unfold scalar; rewrite same; cbn [TL.same_value]; now destruct con_eq_dec.
  - now inversion 1.
  - intros t v V ts vs Vs _ IH _ IHs ws Ws; inversion 1; subst; simpl; f_equal; auto.
Qed.

Lemma one_source_value t v w V : values t v V -> values t w V -> v = w.
Proof.
  intros Hv Hw; pose proof (source_value _ _ _ _ _ _ Hv) as value; apply (same_value_eq _ value).
  rewrite <- (proj1 same_equality _ _ _ Hv _ _ Hw), (proj1 same_equality _ _ _ Hv _ _ Hv). now apply same_value_eq.
Qed.

Lemma related_scalars s n : is_scalar D s = true -> forall vs Vs, all_related (repeat (TStruct s) n) vs Vs ->
  exists cs, map kind cs = repeat s n /\ map FG.literal_in vs = map Some cs /\ map TL.literal_in Vs = map Some cs.
Proof.
  intros Hs; induction n as [|n IH]; inversion 1 as [|? ? ? ? ? ? HV HVs]; subst; [now exists []|].
  destruct (values_scalar _ _ _ _ _ _ Hs HV) as (c & -> & -> & <-), (IH _ _ HVs) as (cs & ? & ? & ?).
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
    all: apply (red_rel_scalar _ _ _ (LBool _)); eauto using other_allowed.
  - destruct t as [s|]; [|easy]. destruct is_scalar eqn:Hs; [|easy]. destruct result_kind eqn:Hkind; [intros [= <-] | easy].
    intros (cs & kinds & ? & ?)%related_scalars; [|assumption].
    assert (length cs = operands p) by now rewrite <- (length_map kind), kinds, repeat_length.
    rewrite !(operate_scalars _ _ _ _ cs) by assumption. split; [reflexivity|].
    pose proof (on_scalars_typed _ _ _ _ Hkind kinds) as typed; destruct on_scalars; try assumption.
    destruct typed as [<- ?]; eauto using red_rel_scalar, other_allowed.
Qed.

End Primitives.
