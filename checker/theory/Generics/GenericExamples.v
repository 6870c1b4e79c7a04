(** The theorem for FGG is not empty, and its relation is not everything. *)

From Coq Require Import List Arith NArith Lia.
From Featherstep.Spec Require Import Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation GenericEndings.
From Featherstep.Facts Require Import ReductionFacts.
From Featherstep.Facts Require HalfFacts.
From Featherstep.Generics Require Import FGGFacts GenericPrograms.
From Featherstep.Computing Require GenericRuns.
Import ListNotations.

(** [type Any interface{}], [type A struct{}], [type Box[T Any] struct{ it T }], and
    [func (this A) as[T Any](x Any) T { return x.(T) }]. *)
Definition Any := TNamed 0 [].
Definition A := TNamed 1 [].
Definition Box t := TNamed 2 [t].
Definition D := Decls [Interface [] []; Struct [] []; Struct [Any] [TVar 0]]
  [Method 1 [] (Spec 0 [Any] [Any] (TOwn 0)) (Node (OAssert (TVar 0)) [FGG.Var 1])] [].
Definition a := Node (OStruct 1 []) [].

(** [A{}.as[Box[A]](Box[t]{A{}})] *)
Definition asserting t := FGG.Program D (Node (OCall 0 [Box A]) [a; Node (OStruct 2 [t]) [a]]).

Lemma typed : well_typed (asserting A) (Box A) /\ well_typed (asserting Any) (Box A).
Proof. now repeat split. Qed.

(** A Box[Any] is no Box[A], so the source panics. The target for a Box[A] returns. *)
Lemma wrong_is_unrelated : let Q := translate (generous (asserting A)) (asserting A) in
  ~ related D true (lets Q) Repaired.Source 2 (Box A) (FGG.main (asserting Any)) (TL.main Q).
Proof.
  intros Q H.
  destruct (GenericRuns.run_sound false D (FGG.main (asserting Any)) 1%N GenericRun.Panic eq_refl) as (e & run & panics).
  destruct (GenericRuns.run_sound false D (FGG.main (asserting A)) 2%N GenericRun.AValue eq_refl) as (v & run' & returns).
  pose proof (conj run (panic_normal _ _ panics)) as first; pose proof (conj run' (value_normal _ _ returns)) as second.
  destruct H as (n & e' & N & R & ended & target & alike); [exists 1, e; auto|].
  destruct (proj2 (program_equivalence _ _ _ (proj1 typed) (generous_suits _ _ (proj1 typed)) Repaired.Source 3))
    as (n' & v' & N' & R' & ended' & target' & alike'); [exists 2, v; auto|].
  destruct (ends_unique _ (deterministic D) _ _ _ _ _ first ended) as [_ <-], (ends_unique _ (deterministic D) _ _ _ _ _ second ended') as [_ <-].
  destruct (ends_unique _ (TLFacts.deterministic _) _ _ _ _ _ target target') as [_ <-]. unfold FGG.value, FGG.panic in *.
  pose proof (fun Phi t => HalfFacts.results_cases (FGG.step D) (FGG.panic D) (FGG.writes D) Phi Repaired.Source _
    (GenericClosure.values_monotone D true Phi Repaired.Source t)) as cases; unfold FGG.writes in cases.
  destruct alike as [[[? _]%GenericClosure.are_values|(? & ? & _ & ? & _)]%cases|[_ fails]]; try (unfold FGG.value in *; congruence).
  destruct alike' as [[(_ & ? & _)%GenericClosure.are_values|(? & ? & _ & ? & _)]%cases|[wrong _]];
    [now apply (TLFacts.panic_not_value R) | congruence | cbn [declarations asserting] in wrong; congruence].
Qed.
