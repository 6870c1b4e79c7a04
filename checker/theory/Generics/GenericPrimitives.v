(** On related operands, a primitive does the same in FGG and in TL. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Options FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Facts Require Import Lists ScalarFacts TLFacts PatternFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure Implements.
Import ListNotations.

Lemma same_built c d Vs Ws : (c = d -> length Vs = length Ws) ->
  same_value (built c Vs) (built d Ws) = true <-> c = d /\ all2 same_value Vs Ws = true.
Proof.
  intros size; unfold built, tuple; cbn [same_value]; destruct con_eq_dec; [|easy].
  rewrite same_apps, size by auto; cbn [same_value]; now destruct con_eq_dec.
Qed.

Lemma same_functions (ms : list N) (P Q : N -> exp -> Prop) Ys : Forall2 (fun m Y => Values.function Y /\ P m Y) ms Ys ->
  forall Zs, Forall2 (fun m Z => Values.function Z /\ Q m Z) ms Zs -> all2 same_value Ys Zs = true.
Proof.
  induction 1 as [|? Y ? ? [[_ HY] _] _ rest]; inversion 1 as [|? Z ? ? [[_ HZ] _]]; subst; [reflexivity|].
  simpl; rewrite rest by assumption. now destruct Y, Z.
Qed.

Section Primitives.
Variables (D : decls) (r : bool) (entry : N -> list type -> N -> exp -> Prop).
Notation values := (values D r entry).

Lemma same_reps ts : Forall (ground D) ts -> forall us, Forall (ground D) us -> length ts = length us ->
  all2 same_value (map rep ts) (map rep us) = true <-> ts = us.
Proof.
  set (P t := forall u, ground D u -> same_value (rep t) (rep u) = true <-> t = u).
  assert (all : forall ts, Forall P ts -> forall us, Forall (ground D) us -> length ts = length us -> all2 same_value (map rep ts) (map rep us) = true <-> ts = us).
  { induction 1 as [|t ? Ht _ IH]; intros ? [|u us] [=]; [easy|]. cbn [map all2]; rewrite andb_true_iff, (Ht u), IH by assumption.
    split; [now intros [-> ->] | now intros [=]]. }
  intros H; apply all; revert H; apply Forall_impl, scoped_induction; [lia..|]; intros s ss _ count _ IH [| |g us]; try easy.
  intros (_ & count' & ?)%scoped_named; unfold rep; cbn [representation]; rewrite same_built; fold rep.
  - split; [intros [[=] same]; assert (s = g) as <- by lia; f_equal; apply all; auto; congruence|].
    intros [= <- <-]; split; [|apply all]; auto.
  - intros [=]; rewrite !length_map; replace g with s in * by lia; congruence.
Qed.

(** Values show their type arguments, or none has any. *)
Definition shows_types := r = true \/ forall s, is_interface D s = false -> is_own D s = true -> arity D s = 0.

(** At one type, and inside one interface, equal values have equal data and unequal ones do not. *)
Lemma same_equality : shows_types -> forall t v V, values t v V -> forall u w W, values u w W ->
  t = u \/ ground D t /\ ground D u /\ is_bound D t = false /\ is_bound D u = false -> same_value V W = true <-> v = w.
Proof.
  intros shows; refine (values_induction D r entry _ _ _ _).
  - intros s ts vs Vs Hs (_ & count & Hts)%formed_named IH u w W HW either; pose proof (struct_no_interface _ _ Hs).
    destruct HW as [g us ws Ws _ (_ & count' & Hus)%formed_named HWs|i ? ? ? ? ? ? Hi|c (_ & ? & _)%allowed_formed].
    2: destruct either as [|(_ & _ & _ & ?)]; simpl in *; congruence.
    2: unfold scalar, built; cbn [same_value]; destruct con_eq_dec as [[=]|]; [congruence | easy].
    destruct (triples_length _ _ _ _ IH) as [_ n1], (triples_length _ _ _ _ HWs) as [_ n2]; rewrite length_map in *.
    rewrite same_built by (intros [= <-]; rewrite !length_app; destruct r; simpl; rewrite ?length_map; lia).
    assert (inside : s = g -> ts = us -> all2 same_value Vs Ws = true <-> vs = ws).
    { intros <- <-; clear - IH HWs; revert ws Ws HWs; induction IH as [|t v V ? ? ? Hv _ rest]; inversion 1; subst; [easy|].
      cbn [all2]; rewrite andb_true_iff, Hv, rest by eauto. split; [now intros [-> ->] | now intros [=]]. }
    assert (arguments : s = g -> all2 same_value (reps r ts) (reps r us) = true <-> ts = us).
    { intros <-; unfold shows_types in shows; destruct r; [apply same_reps; auto; congruence|]. split; [intros _ | easy].
      destruct either as [|((? & _)%scoped_named & _)]; [congruence|]. destruct shows as [|none]; [easy|].
      rewrite none in * by assumption; now destruct ts, us. }
    split; [intros [[= <-] same] | intros [= <- <- <-]]; rewrite all2_app, andb_true_iff in * by congruence; [|tauto].
    destruct same as [? <-%arguments]; [f_equal; tauto | reflexivity].
  - intros i us s ts v V Ys Hi Hs ? _ IH HYs u w W HW [<-|(_ & _ & ? & _)]; [|simpl in *; congruence].
    apply values_interface in HW as (g & ss & U & Zs & -> & ? & ? & _ & HU & HZs); [|assumption].
    pose proof (same_functions _ _ _ _ HYs _ HZs) as alike.
    rewrite same_built by (simpl; now rewrite <- (pairs_length _ _ _ HYs), <- (pairs_length _ _ _ HZs)).
    cbn [all2]; rewrite alike, andb_true_r, (IH _ _ _ HU); tauto.
  - intros c (? & ? & _)%allowed_formed u w W [g us ws Ws|i ? ? ? ? ? ? Hi|d] either; unfold scalar, built; cbn [same_value].
    + destruct con_eq_dec as [[=]|]; [congruence | easy].
    + destruct either as [|(_ & _ & _ & ?)]; simpl in *; congruence.
    + rewrite andb_true_iff, same_literal_eq; split; [now intros [_ ->] | intros [= ->]; now destruct con_eq_dec].
Qed.

Lemma scalar_values s ts v V : is_scalar D s = true -> values (TNamed s ts) v V -> exists c, v = Literal c /\ V = scalar c /\ kind c = s.
Proof. unfold is_scalar; inversion 2; subst; eauto; unfold is_struct, is_interface in *; now destruct declared. Qed.

Lemma related_scalars s n : is_scalar D s = true -> forall vs Vs, Forall3 values (repeat (TNamed s []) n) vs Vs ->
  exists cs, map kind cs = repeat s n /\ map FGG.literal_in vs = map Some cs /\ map TL.literal_in Vs = map Some cs.
Proof.
  intros Hs; induction n as [|n IH]; inversion 1 as [|? v V ? ? ? HV HVs]; subst; [now exists []|].
  destruct (scalar_values _ _ _ _ Hs HV) as (c & -> & -> & <-), (IH _ _ HVs) as (cs & ? & ? & ?).
  exists (c :: cs); cbn [map repeat FGG.literal_in]; rewrite literal_in_scalar; repeat split; congruence.
Qed.

Lemma same_primitive p t u vs Vs : primitive_type D p t = Some u -> Forall3 values (repeat t (operands p)) vs Vs ->
  (is_equality p = true -> shows_types \/ exists s, t = TNamed s [] /\ is_scalar D s = true) ->
  TL.primitive p (tuple Vs) = FGG.primitive p vs /\
  match FGG.primitive p vs with
  | Gives c => values u (Literal c) (scalar c)
  | Fails => p = PDiv \/ p = PRem
  | Writes _ q => exists i, p = PPrint i /\ q = PPrint (S i)
  | Undefined => False
  end.
Proof.
  unfold primitive_type, TL.primitive, FGG.primitive, tuple; rewrite spine_apps; destruct (is_equality p) eqn:equality.
  - destruct is_scalar eqn:allowed; [intros [= <-] H shows | easy]. replace (operands p) with 2 in H by now destruct p.
    inversion H as [|? v V ? ? ? HV rest]; inversion rest as [|? w W ? ? ? HW none]; inversion none; subst.
    assert (same : same_value V W = FGG.same_value v w).
    { destruct shows as [shows|(s & -> & Hs)]; [reflexivity| |].
      - apply eq_true_iff_eq; rewrite (same_value_eq D), (same_equality shows _ _ _ HV _ _ _ HW); [reflexivity | auto | eapply are_values, HV].
      - destruct (scalar_values _ _ _ _ Hs HV) as (c & -> & -> & <-), (scalar_values _ _ _ _ Hs HW) as (d & -> & -> & same).
        unfold scalar; rewrite same; cbn [same_value]; now destruct con_eq_dec. }
    destruct p; try easy; simpl; rewrite same; (split; [reflexivity|]); apply (red_rel_scalar _ _ _ (LBool _)), andb_true_intro; auto.
  - intros typed H _; succeeds. apply related_scalars in H as (cs & kinds & ? & ?); [|assumption].
    assert (length cs = operands p) by now rewrite <- (length_map kind), kinds, repeat_length.
    rewrite !(operate_scalars _ _ _ _ cs) by assumption. split; [reflexivity|].
    pose proof (on_scalars_typed _ _ _ _ Heqo kinds) as typed; destruct on_scalars; try assumption.
    destruct typed as [<- ?]; now apply red_rel_scalar, andb_true_intro.
Qed.

End Primitives.
