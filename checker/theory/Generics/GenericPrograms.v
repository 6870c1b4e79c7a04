(** Theorem 1 for FGG, and what it means with no index. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence CastFacts GenericEquivalence.
Import ListNotations.

Lemma main_closed D e : forall t, type_of D [] [] e = Some t -> FGG.subst [] [] e = e.
Proof.
  induction e as [[]|o es IH] using FGGFacts.exp_induction; try easy; intros t Ht.
  pose proof (inst_nothing D [] 0 _ (typed_scoped _ _ _ _ _ Ht)) as same. apply typed_node in Ht as (ts & typed & Ht); simpl; f_equal.
  - destruct o; try reflexivity; simpl in Ht.
    + destruct (_ && _); [injection Ht as <- | easy]. simpl in *; congruence.
    + destruct ts; [|destruct spec_of; [destruct (_ && _) eqn:premises|]]; try easy.
      apply andb_prop in premises as [[_ all]%andb_prop _]; rewrite forallb_forall in all.
      simpl; f_equal; apply map_same; intros u Hu%all%is_type_scoped; exact (inst_nothing D [] 0 _ Hu).
    + destruct ts as [|? [|]]; [|destruct is_bound; [destruct (_ || _)|] |]; try easy. simpl; congruence.
  - clear Ht; induction typed; [reflexivity | apply Forall_cons_iff in IH as []; simpl; f_equal; eauto].
Qed.

Lemma definition_cons m s m' s' F Phi : definition ((m', s', F) :: Phi) m s = if (s' == s) && (m' == m) then Some F else definition Phi m s.
Proof. unfold definition; simpl; now destruct (_ && _). Qed.

Lemma method_definition (text : FGG.method -> exp) Ms rest m s :
  definition (map (fun M => (name (signature M), receiver M, text M)) Ms ++ rest) m s =
  match find (fun M => (receiver M == s) && (name (signature M) == m)) Ms with Some M => Some (text M) | None => definition rest m s end.
Proof. induction Ms; [reflexivity|]. simpl; rewrite definition_cons; now destruct (_ && _). Qed.

Section Programs.
Variables (P : FGG.program) (t : type) (c : choices).
Hypotheses (typed : well_typed P t) (suited : suits c P = true).
Notation D := (declarations P).
Notation Phi := (lets (translate c P)).
Notation source := (FGG.main P).
Notation target := (TL.main (translate c P)).
Notation r := (represented c).

Lemma helped : has_casts P = true -> r = true /\ has_helpers D (rank c) (asserted P) (coerced c) Phi.
Proof.
  intros some; unfold suits in suited; rewrite some in suited; apply andb_prop in suited as []; do 2 (split; [assumption|]).
  assert (later : forall m, definition Phi m (no_receiver D) = definition (helpers D (rank c) (asserted P) (coerced c)) m (no_receiver D)).
  { intros m; cbn [lets translate]; rewrite some, method_definition; destruct find eqn:HM; [|reflexivity].
    apply (method_formed D (proj1 typed)) in HM as (_ & declared & _); unfold no_receiver in declared; lia. }
  apply Forall_map; repeat (apply Forall_cons; [rewrite later; unfold helpers; cbn [map]; now rewrite !definition_cons, !N.eqb_refl|]).
  apply Forall_map, Forall_forall; intros i Hi; rewrite later; unfold helpers; cbn [map].
  rewrite !definition_cons, !(proj2 (N.eqb_neq _ (3 + i))), !andb_false_r by lia.
  clear - Hi; induction (coerced c) as [|j l IH]; [easy|]; cbn [map]; rewrite definition_cons, N.eqb_refl; cbn [andb].
  destruct (N.eqb_spec (3 + j) (3 + i)) as [->%N.add_cancel_l|]; [reflexivity | apply IH; destruct Hi; congruence].
Qed.

Lemma all_casts e : In e (source :: map body (methods D)) -> Forall (can_cast D r Phi) (casts_in D e).
Proof.
  intros He; apply Forall_forall; intros u Hu; assert (Hin : In u (casts P)) by (apply in_flat_map; eauto).
  destruct helped as [? ?]; [unfold has_casts; now destruct (casts P)|]. split; [assumption|]. do 3 eexists; split; [eassumption|].
  intros ts ground; apply filter_In; split.
  - destruct (inst ts u); try easy. apply scoped_named in ground as [? _]; apply in_names; simpl; lia.
  - apply existsb_exists; exists u; split; [assumption|]. destruct u; auto using N.eqb_refl.
Qed.

Theorem program_equivalence h k : red_rel_decls D r Phi h k /\ related D r Phi h k t source target.
Proof.
  destruct typed as [formed Ht]. assert (methods : red_rel_decls D r Phi h k).
  { apply method_equivalence; [assumption|]; intros m s M HM; split.
    - cbn [lets translate]; rewrite method_definition; unfold lookup in HM; now rewrite HM.
    - apply all_casts; right; now apply in_map, (lookup_some D m s). }
  split; [assumption|]. rewrite <- (inst_nothing D [] 0 _ (typed_scoped _ _ _ _ _ Ht)), <- (main_closed _ _ _ Ht) at 1.
  refine (expression_equivalence D r Phi h formed k [] [] [] (Layout [] [] []) [] [] [] _ _ _ t [] Ht (all_casts _ (in_eq _ _)) _).
  all: now repeat constructor.
Qed.

Theorem same_outcome :
  (exists n v N V, steps (FGG.step D) n source v /\ steps (TL.step Phi) N target V /\ matches D r t v V) \/
  (exists n e N E, steps (FGG.step D) n source e /\ steps (TL.step Phi) N target E /\ FGG.panic D e /\ TL.panic E) \/
  diverges (FGG.step D) source /\ diverges (TL.step Phi) target.
Proof.
  destruct (ends_or_diverges (FGG.step D) source) as [(n & e & ended)|]; [|destruct (ends_or_diverges (TL.step Phi) target) as [(n & e & ended)|]; auto].
  1: destruct (proj2 (program_equivalence Repaired.Source (S n))) as (m & v & N & V & [? _] & [? _] & alike); [exists n, e; auto|].
  2: destruct (proj2 (program_equivalence Repaired.Target (S n))) as (m & v & N & V & [? _] & [? _] & alike); [exists n, e; auto|].
  all: destruct alike as [alike|]; [left | right; left]; exists m, v, N, V; do 2 (split; auto); revert alike; now apply values_weaken.
Qed.

End Programs.

(** Representations, and a coercion for every head, suit any program. *)
Definition generous P := Choices true (heads (declarations P)) (fun _ _ _ => 0).

Theorem generous_suits P t : well_typed P t -> suits (generous P) P = true.
Proof.
  intros [formed _]; apply orb_true_intro; right; apply forallb_forall; intros i Hi; apply existsb_exists; exists i; split; [|apply N.eqb_refl].
  apply in_names, interface_declared. apply in_app_or in Hi as [[_ ?]%filter_In|Hi]; [assumption|].
  apply in_flat_map in Hi as (j & _ & (s & _ & ([a b] & <- & Hit)%in_map_iff)%in_flat_map).
  apply Implements.in_distinct, in_flat_map in Hit as (m & _ & H); unfold bounded, bounds_for in H; destruct (is_interface _ s); [easy|].
  apply in_combine_r in H; destruct lookup eqn:HM; [|easy]. apply (method_formed _ formed) in HM as (_ & _ & _ & all & _).
  eapply Forall_forall in all as [? _]; [|exact H]. now destruct b.
Qed.
