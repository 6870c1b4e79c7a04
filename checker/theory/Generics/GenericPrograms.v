(** Theorem 1 for FGG, and what it means with no index. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation GenericEndings.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Facts Require Behaving HalfFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Implements CastFacts GenericPrimitives GenericEquivalence.
Import ListNotations.

Lemma main_closed D e : forall t, type_of D [] [] e = Some t -> FGG.subst [] [] e = e.
Proof.
  induction e as [[]|o es IH _] using FGGFacts.exp_induction; try easy; intros t Ht.
  pose proof (formed_closed D [] _ (typed_formed _ _ _ _ _ Ht)) as same. apply typed_node in Ht as (ts & bs & typed & Ht & _); simpl; f_equal.
  - destruct o; try reflexivity; unfold result_of, assertion in Ht; succeeds; simpl in *; try congruence.
    f_equal; apply map_same; intros u Hu; apply (inst_nothing D [] 0), (is_type_scoped D []). eapply forallb_forall; eassumption.
  - clear Ht; induction typed; [reflexivity | apply Forall_cons_iff in IH as []; simpl; f_equal; eauto].
Qed.

Lemma definition_cons m s m' s' F Phi : definition ((m', s', F) :: Phi) m s = if (s' == s) && (m' == m) then Some F else definition Phi m s.
Proof. unfold definition; simpl; now destruct (_ && _). Qed.

Lemma method_definition (text : FGG.method -> exp) Ms rest m s :
  definition (map (fun M => (name (signature M), receiver M, text M)) Ms ++ rest) m s =
  match find (fun M => (receiver M == s) && (name (signature M) == m)) Ms with Some M => Some (text M) | None => definition rest m s end.
Proof. induction Ms; [reflexivity|]. simpl; rewrite definition_cons; now destruct (_ && _). Qed.

Lemma related_behave_alike D r Phi t e E : (forall h k, related D r Phi h k t e E) -> behave_alike D r Phi t e E.
Proof.
  apply (Behaving.alike _ _ _ Phi (fun h k => values D r (method D r Phi h k) t) (fgg_language D)); unfold FGG.writes, FGG.panic.
  - intros h; apply values_monotone.
  - split; congruence.
  - congruence.
  - intros h k v V (Hv & ? & _)%are_values; unfold FGG.value in Hv; now rewrite Hv.
Qed.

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
  intros some; destruct (andb_prop _ _ suited) as [complete _]; rewrite some in complete; apply andb_prop in complete as []; do 2 (split; [assumption|]).
  assert (later : forall m, definition Phi m (no_receiver D) = definition (helpers D (rank c) (asserted P) (coerced c)) m (no_receiver D)).
  { intros m; cbn [lets translate]; rewrite some, method_definition; destruct find eqn:HM; [|reflexivity].
    apply (method_formed D (proj1 typed)) in HM as (_ & declared & _); unfold no_receiver in declared; lia. }
  apply Forall_map; repeat (apply Forall_cons; [rewrite later; unfold helpers; cbn [map]; now rewrite !definition_cons, !N.eqb_refl|]).
  apply Forall_map, Forall_forall; intros i Hi; rewrite later; unfold helpers; cbn [map].
  rewrite !definition_cons, !(proj2 (N.eqb_neq _ (3 + i))), !andb_false_r by lia.
  clear - Hi; induction (coerced c) as [|j l IH]; [easy|]; cbn [map]; rewrite definition_cons, N.eqb_refl; cbn [andb].
  destruct (N.eqb_spec (3 + j) (3 + i)) as [->%N.add_cancel_l|]; [reflexivity | apply IH; destruct Hi; congruence].
Qed.

Lemma all_supported e : In e (source :: map body (methods D)) -> Forall (is_supported D r Phi) (operations e).
Proof.
  intros He; apply Forall_forall; intros o Ho; assert (Hin : In o (all_operations P)) by (apply in_flat_map; eauto).
  assert (casting : forall u, In u (casts P) -> can_cast D r Phi u).
  { intros u Hu; destruct helped as [? ?]; [unfold has_casts; now destruct (casts P)|]. split; [assumption|]. do 3 eexists; split; [eassumption|].
    intros ts grounds Hformed; pose proof (formed_inst _ _ _ grounds Hformed) as whole; apply filter_In; split.
    - destruct (inst ts u); try easy. apply formed_named in whole as [? _]; now apply in_names.
    - apply existsb_exists; exists u; split; [assumption|]. destruct u; [|easy | apply N.eqb_refl].
      apply (scoped_inst D ts 0 grounds (TVar p)) in Hformed; destruct (inst ts (TVar p)); try easy. now apply scoped_named in Hformed. }
  destruct o; try exact I; try (intros needed; apply casting, in_flat_map; eexists; split; [exact Hin | simpl; rewrite needed; now left]).
  intros equality; destruct (andb_prop _ _ suited) as [_ [|all]%orb_prop]; [now left; left|].
  apply (proj1 (forallb_forall _ _) all) in Hin; simpl in Hin; rewrite equality in Hin; apply orb_prop in Hin as [none|]; [left; right | succeeds; eauto].
  intros s ? ?; destruct (arity D s) eqn:Hn; [reflexivity|]. rewrite (proj2 (existsb_exists _ _)) in none; [easy|].
  exists s; unfold is_generic; rewrite Hn; auto using in_structs.
Qed.

Theorem program_equivalence h k : red_rel_decls D r Phi h k /\ related D r Phi h k t source target.
Proof.
  destruct typed as [formed Ht]. assert (methods : forall k, red_rel_decls D r Phi h k).
  { apply method_equivalence; [assumption|]; intros m s M HM; split.
    - cbn [lets translate]; rewrite method_definition; unfold lookup in HM; now rewrite HM.
    - apply all_supported; right; now apply in_map, (lookup_some D m s). }
  split; [auto|]. rewrite <- (formed_closed D [] _ (typed_formed _ _ _ _ _ Ht)), <- (main_closed _ _ _ Ht) at 1.
  refine (expression_equivalence D r Phi h formed _ k [] [] [] (Layout [] [] []) [] [] [] _ _ t [] Ht (all_supported _ (in_eq _ _)) _).
  all: repeat constructor; auto.
Qed.

Theorem same_outcome : (forall n e b e', steps (FGG.step D) n source e -> ~ FGG.writes D b e e') ->
  (exists n v N V, steps (FGG.step D) n source v /\ steps (TL.step Phi) N target V /\ matches D r t v V) \/
  (exists n e N E, steps (FGG.step D) n source e /\ steps (TL.step Phi) N target E /\ FGG.panic D e /\ TL.panic E) \/
  diverges (FGG.step D) source /\ diverges (TL.step Phi) target.
Proof.
  intros quiet.
  destruct (ends_or_diverges (FGG.step D) source) as [(n & e & ended)|]; [|destruct (ends_or_diverges (TL.step Phi) target) as [(n & e & ended)|]; auto].
  1: destruct (proj2 (program_equivalence Repaired.Source (S n))) as (m & v & N & V & [run _] & [? _] & alike); [exists n, e; auto|].
  2: destruct (proj2 (program_equivalence Repaired.Target (S n))) as (m & v & N & V & [run _] & [? _] & alike); [exists n, e; auto|].
  all: destruct alike as [alike|]; [left | right; left]; exists m, v, N, V; do 2 (split; auto).
  all: apply (HalfFacts.results_cases _ _ _ Phi _ (fun k => values D r (method D r Phi _ k) t) (values_monotone D r Phi _ t)) in alike
    as [alike|(? & ? & _ & []%(quiet _ _ _ _ run) & _)]; revert alike; now apply values_weaken.
Qed.

End Programs.

(** Representations, and a coercion for every head, suit any program. *)
Definition generous P := Choices true (names_of (types (declarations P))) (fun _ _ _ => 0).

Theorem generous_suits P t : well_typed P t -> suits (generous P) P = true.
Proof.
  intros [formed _]; apply andb_true_intro; split; [|reflexivity]. apply orb_true_intro; right; apply forallb_forall; intros i Hi; apply existsb_exists; exists i; split; [|apply N.eqb_refl].
  apply in_names, interface_declared. apply in_app_or in Hi as [[_ ?]%filter_In|Hi]; [assumption|].
  apply in_flat_map in Hi as (j & _ & (s & _ & ([a b] & <- & Hit)%in_map_iff)%in_flat_map).
  apply Implements.in_distinct, in_flat_map in Hit as (m & _ & H); unfold bounded, bounds_for in H; destruct (is_interface _ s); [easy|].
  apply in_combine_r in H; destruct lookup eqn:HM; [|easy]. apply (method_formed _ formed) in HM as (_ & _ & _ & all & _).
  eapply Forall_forall in all as [? _]; [|exact H]. now destruct b.
Qed.
