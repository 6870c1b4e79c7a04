(** The checker is not empty: it accepts one target of a small program, and can accept no proof of another. *)

From Coq Require Import List NArith.
From Featherstep Require Import Reduction FG FGFacts Typing TL TLFacts Translate Values Repaired.
From Featherstep Require Import Certificate Checker Certified.
Import ListNotations.

(** [type A struct {}; func (a A) id() A { return a }; func main() { _ = A{}.id() }] *)
Definition A := TStruct 0.
Definition P := FG.Program (Decls [[]] [] [Method 0 (Spec 0 [] A) (FG.Var 0)]) (Call (Struct 0 []) 0 []).

(** [let id@A = \X. \_. X in E] *)
Definition with_main E := Program [(0, 0, Lam (Lam (Var 1)))] E.

Lemma inlined_is_accepted :
  let Q := with_main (tagged A []) in
  let C := Certificate 100 [] [] [] [(Claim 0 0 (SMethod 0 0) None false, [Done])] [Unfold Fg; Done] in
  Q <> translate P /\ accepts P A Q C = true.
Proof. split; [discriminate | reflexivity]. Qed.

Lemma wrong_is_refused : well_typed P A /\ forall C, accepts_main P A (with_main (tuple [])) C = false.
Proof.
  split; [now apply type_program_sound|]. intros C; destruct accepts_main eqn:H; [exfalso | reflexivity].
  assert (stays : ends (TL.step (lets (with_main (tuple [])))) 0 (tuple []) (tuple []))
    by (apply ends_now, value_normal; constructor).
  destruct (accepted _ _ _ _ H) as (_ & _ & _ & related).
  destruct (related Target 1) as (n & r & N & R & _ & HR & alike); [do 2 eexists; eauto|].
  destruct (ends_unique _ (TLFacts.deterministic _) _ _ _ _ _ stays HR) as [_ <-].
  destruct alike as [values | [_ panics]]; [inversion values | apply (panic_not_value _ panics); constructor].
Qed.
