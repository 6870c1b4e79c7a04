(** The checker is not empty: it accepts one target of each small program, and no proof of another. *)

From Coq Require Import List NArith ZArith.
From Featherstep.Spec Require Import Reduction FG Typing TL Translate Values Repaired Runs.
From Featherstep.Spec Require Layouts LayoutTranslation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TypingFacts TLFacts RunFacts.
From Featherstep.Computing Require Import TypeChecker.
From Featherstep.Translation Require Closure LayoutExamples.
From Featherstep.Paper Require Import PaperRelation PaperLemmas.
From Featherstep.Checker Require Import Certificate Conditions Checker.
From Featherstep.Soundness Require Import Certified Solver.
Import ListNotations.

(** [type A struct {}; func (a A) id() A { return a }; func main() { _ = A{}.id() }] *)
Definition A := TStruct 0.
Definition P := FG.Program (Decls [[]] [] [Method 0 (Spec 0 [] A) (FG.Var 0)]) (Call (Struct 0 []) 0 []).

(** [let id@A = \X. \_. X in E] *)
Definition with_main E := Program [(0%N, 0%N, Lam (Lam (Var 1)))] E.

Lemma inlined_is_accepted :
  let Q := with_main (tagged A []) in
  let C := Certificate 100 [] [] [] [] [] [(Claim 0 0 SDeclared None [] Result [], [Done])] (ByRules [Unfold Fg; Done]) in
  Q <> translate P /\ accepts P A Q C = true.
Proof. split; [discriminate | reflexivity]. Qed.

Lemma wrong_is_refused : well_typed P A /\ forall C, accepts_main P A (with_main (tuple [])) C = false.
Proof.
  split; [now apply type_program_sound|]. intros C; destruct accepts_main eqn:H; [exfalso | reflexivity].
  assert (stays : ends (TL.step (lets (with_main (tuple [])))) 0 (tuple []) (tuple []))
    by (apply ends_now, value_normal; constructor).
  pose proof (certified_main_in _ _ _ _ _ H) as related.
  destruct (related Target 1) as (n & r & N & R & _ & HR & alike); [do 2 eexists; eauto|].
  destruct (ends_unique _ (TLFacts.deterministic _) _ _ _ _ _ stays HR) as [_ <-].
  destruct alike as [[values|(? & ? & ? & _ & writes & _)]%Closure.results_cases | [_ panics]];
    [apply same_values_at in values; inversion values | inversion writes | apply (panic_not_value _ panics); constructor].
Qed.

(** The checker accepts a translation in each bundled layout. Under [tags] it refuses the paper's, whatever the certificate. *)
Module InLayouts.
  Import Layouts LayoutExamples.
  Definition C := Certificate 100 [] [] [] [] []
    [(Claim 0 0 SDeclared None [] Result [], [Done]); (Claim 0 1 SDeclared None [] Result [], [Done])] (ByRules [Done]).

  Lemma accepted : Forall (fun L => accepts_in L P Box (LayoutTranslation.translate L P) C = true) [paper; itab; uncurried; closures; tags; unboxed].
  Proof. repeat constructor. Qed.

  Lemma refused C : accepts_main_in tags P Box (LayoutTranslation.translate paper P) C = false.
  Proof. destruct accepts_main_in eqn:H; [destruct other_interface; exact (certified_main_in _ _ _ _ _ H _ _) | reflexivity]. Qed.
End InLayouts.

(** [func (a A) id() A { return a.id() }], against a function that applies itself, and against one that returns. *)
Module Looping.
  Definition P := FG.Program (Decls [[]] [] [Method 0 (Spec 0 [] A) (Call (FG.Var 0) 0 [])]) (FG.main P).
  Definition applying B := Program [] (App (Lam B) (Lam B)).
  Definition C B := Certificate 100 [] [] [] [] [] [] (ByLoops (Laps 0 0 0 (FG.main P) (SData (Tuple 1) [SClosure [] B]) B)).

  Lemma both : let B := App (Var 0) (Var 0) in
    accepts_main P A (applying B) (C B) = true /\ accepts_main P A (applying (Var 0)) (C (Var 0)) = false /\
    diverges (TL.step []) (TL.main (applying B)) /\ ~ diverges (TL.step []) (TL.main (applying (Var 0))).
  Proof.
    assert (function : forall B, TL.value (Lam B)) by apply value_lam.
    split; [reflexivity|]. split; [reflexivity|]. split.
    - apply (cycle_diverges _ 0), steps_one, (tl_lambda _ (App (Var 0) (Var 0))), function.
    - intros endless; apply (diverges_never_ends _ (TLFacts.deterministic []) 1 _ (Lam (Var 0)) endless).
      split; [apply steps_one, (tl_lambda _ (Var 0)), function | apply value_normal, function].
  Qed.
End Looping.

Definition int := TStruct 0.
Definition extended_with ss ms := Declarations ([[]; []; []] ++ ss) [] ms true [].

(** [func (a A) twice(n int) int { return 2 * n }], against [n + n] and against [n + 1]. *)
Module Doubling.
  Definition D := extended_with [[]] [Method 3 (Spec 0 [int] int) (Node (OPrim PMul int) [Literal (LInt 2); FG.Var 1])].
  Definition P := FG.Program D (Literal (LInt 0)).
  Definition adding E := Program [(0%N, 3%N, Lam (Lam (Case (Var 0) [(Tuple 1, 1, Prim PAdd [Var 0; E])])))] (scalar (LInt 0)).
  Definition C := Certificate 100 [] [] [] [] [] [(Claim 0 3 SDeclared None [] Result [], [Done])] (ByRules [Done]).

  Lemma accepted : exists c, conditions [] P int (adding (Var 0)) C = Some [c] /\ valid c.
  Proof. eexists; split; [vm_compute; reflexivity | condition]. Qed.

  Lemma refused : exists c, conditions [] P int (adding (scalar (LInt 1))) C = Some [c] /\ ~ valid c.
  Proof. eexists; split; [vm_compute; reflexivity|]. intros H; discriminate (H (fun _ => 0%Z) (fun _ => []) (fun _ => true)). Qed.
End Doubling.

(** [func (a A) same(n int) int { return n }], against a worker that gives 1. That is right for the operand 1 alone. *)
Module Specialised.
  Definition D := extended_with [[]] [Method 3 (Spec 0 [int] int) (FG.Var 1)].
  Definition P n := FG.Program D (Call (Struct 3 []) 0 [Literal (LInt n)]).
  Definition Q := Program [(1%N, 4%N, Lam (scalar (LInt 1)))] (App (Meth 1 4) (tuple [])).
  Definition C ps := Certificate 100 [] [] [] [] [] [(Claim 0 3 (SMethod 1 4) (Some SAny) [] Result ps, [Done])] (ByRules [Fold 0; Done]).
  Definition only_one := [ThisStruct 3 []; ThisLiteral (LInt 1)].

  Lemma only_there :
    accepts_main (P 1) int Q (C only_one) = true /\ accepts_main (P 2) int Q (C only_one) = false /\ accepts_main (P 1) int Q (C []) = false.
  Proof. now vm_compute. Qed.
End Specialised.

(** The source prints "a" and loops. The target prints "a" on every lap. *)
Module PrintsForEver.
  Definition a := LString [97%N].
  Definition A := TStruct 3.
  Definition D := extended_with [[]] [Method 3 (Spec 0 [] A) (Call (FG.Var 0) 0 [])].
  Definition loop := Call (Struct 3 []) 0 [].
  Definition printed i := Node (OLet (TStruct 1) A [] loop) [Node (OPrim (PPrint i) (TStruct 1)) [Literal a]].
  Definition P := FG.Program D (printed 0).
  Definition chatter := App (Meth 1 4) (tuple []).
  Definition lap i := App (Lam chatter) (Prim (PPrint i) [scalar a]).
  Definition Q := Program (lets (translate P) ++ [(1%N, 4%N, Lam (lap 0))]) chatter.

  Lemma source_diverges : diverges (FG.step D) (printed 1).
  Proof.
    apply (diverges_around _ (fun e => e) 2 _ loop); [now intros ? ? | | apply (cycle_diverges _ 0), steps_one].
    - eapply steps_more; [eapply (fg_context _ _ []), fg_redex, fg_prim; repeat constructor | apply steps_one, fg_redex, fg_let; constructor].
    - now eapply fg_redex, (fg_call D 3 [] 0 [] (Method 3 _ (Call (FG.Var 0) 0 []))).
  Qed.

  Lemma source_prints_once : ~ prints (FG.step D) FG.writes (FG.main P) [97%N; 97%N].
  Proof.
    assert (first : FG.writes 97%N (printed 0) (printed 1)) by (eapply (fg_write_context _ _ []), fg_write; repeat constructor).
    intros (? & ? & ? & ? & b & c & _ & Hb & Hw & j & ? & d & ? & _ & ? & again & _).
    inversion Hb as [|? ? ? ? step]; subst; [|exact (FGFacts.writes_normal _ _ _ _ first _ step)].
    destruct (FGFacts.writes_deterministic _ _ _ _ _ first Hw) as [_ <-].
    apply (diverges_never_ends _ (FGFacts.deterministic D) j _ d source_diverges); split; eauto using FGFacts.writes_normal.
  Qed.

  Lemma one_lap : runs (TL.step (lets Q)) TL.writes 4 [97%N] chatter chatter.
  Proof.
    assert (operand : TL.value (tuple [scalar a])) by (apply closed_value_tuple; auto using closed_value_scalar).
    exists 2, 2, (lap 0), (lap 1); repeat split.
    - eapply steps_more; [eapply tl_method | apply steps_one, (tl_lambda _ (lap 0))]; repeat constructor.
    - apply tl_write_argument, tl_write; auto using value_lam.
    - eapply steps_more; [apply tl_context_argument, (tl_prim _ _ _ a) | apply steps_one, (tl_lambda _ chatter), closed_value_scalar];
        auto using value_lam.
  Qed.

  Lemma unrelated : typed_program P A /\ ~ forall h k, related D (lets Q) h k A (FG.main P) (TL.main Q).
  Proof.
    split; [now apply main_type_sound|]. intros [same _]%related_behave_alike.
    apply source_prints_once, same; exists 8, chatter. exact (runs_trans _ _ _ _ _ _ _ _ _ one_lap one_lap).
  Qed.
End PrintsForEver.
