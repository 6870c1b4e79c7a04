(** The checker under dictionaries is not empty: it accepts an optimised target, and no proof of a wrong one. *)

From Coq Require Import List NArith ZArith.
From Featherstep.Spec Require Import Reduction Runs FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Facts Require Import ReductionFacts.
From Featherstep.Facts Require TLFacts.
From Featherstep.Checker Require Import Certificate.
From Featherstep.Checker Require Conditions.
From Featherstep.Generics Require Import GenericPrograms.
From Featherstep.GenericChecker Require Import GenericChecker.
From Featherstep.GenericSoundness Require Import GenericCertified.
Import ListNotations.

(** [type Any interface{}], [type A struct{}], [func (this A) keep[T Any](x T) Any { return x }], and [A{}.keep[int](1)]. *)
Definition Any := TNamed 3 [].
Definition D := Decls [Scalar; Scalar; Scalar; Interface [] []; Struct [] []] [Method 4 [] (Spec 0 [Any] [TOwn 0] Any) (FGG.Var 1)] [].
Definition P := FGG.Program D (Node (OCall 0 [TNamed 0 []]) [Node (OStruct 4 []) []; Literal (LInt 1)]).

(** [keep@A = \\_. \\(X, C). B], with main's call inlined. *)
Definition with_body B := Program [(0%N, 4%N, Lam (taking 2 B))] (built (K 3) [scalar (LInt 1)]).
Definition C := Certificate 100 [] [] [] [] [] [(Claim 0 4 SDeclared None [] Result [], [Done])] (ByRules [Unfold Fg; Done]).

Lemma inlined_is_accepted : conditions false [] P Any (with_body (App (Var 1) (Var 0))) C = Some [].
Proof. now vm_compute. Qed.

(** This one takes T for a struct, and leaves out its coercion. *)
Lemma uncoerced_is_refused : conditions false [] P Any (with_body (built (K 3) [Var 0])) C = None.
Proof. now vm_compute. Qed.

Lemma wrong_is_refused : well_typed P Any /\ forall C cs, main_conditions false P Any (Program [] (tuple [])) C = Some cs -> ~ Forall Conditions.valid cs.
Proof.
  split; [now split|]. intros C cs H are_valid; destruct (related_behave_alike _ _ _ _ _ _ (certified_main_if _ _ _ _ _ _ H are_valid)) as [_ alike].
  assert (stays : normal (step []) (tuple [])) by (apply TLFacts.value_normal; constructor).
  destruct alike as ([|b output] & n & v & N & V & _ & run & final).
  - right; exists 0, [], (tuple []); repeat split; [constructor | assumption | inversion 1].
  - inversion run as [|? ? ? ? moved]; subst; [|exact (stays _ moved)].
    destruct final as [values|[_ panics]]; [specialize (values Repaired.Source 0); inversion values | apply (TLFacts.panic_not_value _ panics); constructor].
  - destruct run as (? & ? & ? & ? & _ & run & writes & _); inversion run as [|? ? ? ? moved]; subst; [inversion writes | exact (stays _ moved)].
Qed.
