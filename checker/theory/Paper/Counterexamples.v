(** Where the relation as written fails. The programs are those of the same names in examples/. *)

From Coq Require Import List Arith NArith Lia.
From Featherstep.Spec Require Import Reduction FG TL Typing Expressions Programs Translate Values AsWritten Endings.
From Featherstep.Facts Require Import ReductionFacts FGFacts TLFacts TypingFacts.
From Featherstep.Facts Require ValueFacts.
From Featherstep.Computing Require Import TypeChecker.
From Featherstep.Paper Require Import PaperLemmas ExactSteps AsWrittenFacts.
From Featherstep.Computing Require FGEvaluate TLEvaluate.
Import ListNotations.

Definition A := TStruct 0.
Definition a := Struct 0 [].
Definition tagged_a := tagged A [].
Definition this := FG.Var 0.

Lemma a_related D entry : declaration D 0 = Some [] -> values D entry A a tagged_a.
Proof. intros; eapply red_rel_struct; [eassumption | constructor]. Qed.

(** Index 0 asks nothing of an expression, so index 1 asks nothing of a function. *)
Lemma related_at_0 D Phi t e E : related D Phi 0 t e E.
Proof. repeat split; lia. Qed.

Lemma every_function_at_1 D Phi M Y : method D Phi 1 M Y.
Proof. split; [exact I | intros; apply related_at_0]. Qed.

(** The divergence clause binds at every index above 0, however long the source runs first. *)
Lemma divergence_binds D Phi k t e E n V :
  diverges (FG.step D) e -> TargetRun.ends_in (Program Phi E) n (TargetRun.Value V) ->
  ~ related D Phi (S k) t e E.
Proof.
  intros He (R & HR & _ & ?) (_ & clause & _).
  apply (diverges_never_ends _ (TLFacts.deterministic Phi) (N.to_nat n) E R).
  - apply (clause 0 e); auto using steps_zero with arith.
  - split; auto using TLFacts.value_normal.
Qed.

Lemma self_call D m M vs :
  lookup D m 0 = Some M -> Forall FG.value vs -> FG.subst (a :: vs) (body M) = Call a m vs ->
  diverges (FG.step D) (Call a m vs).
Proof.
  intros ? ? Hbody; apply (cycle_diverges _ 0), steps_one; rewrite <- Hbody at 2.
  now apply fg_redex, fg_call.
Qed.

Module LowIndex.
  Definition spin := Spec 0 [] A.
  Definition stop := Spec 1 [] A.
  Definition Spinner := TIface 0.
  Definition call_spec := Spec 2 [Spinner] A.
  Definition Caller := TIface 1.
  Definition Box := TStruct 1.
  Definition call_method := Method 0 call_spec (Call (FG.Var 1) 0 []).
  Definition D := Decls [[]; [Caller]] [[spin]; [call_spec]]
    [Method 0 spin (Call this 0 []); Method 0 stop this; call_method].
  Definition P := FG.Program D (Struct 1 [a]).
  Definition Phi := lets (translate P).

  Lemma typed : well_typed P Box.
  Proof. now apply type_program_sound. Qed.

  (** [K_Spinner (K_A (), stop@A)], with [stop] in the slot of [spin]. *)
  Definition wrong := tagged Spinner [tagged_a; Meth 1 0].

  Lemma wrong_is_related_at_1 : values D (method D Phi 1) Spinner a wrong.
  Proof.
    eapply red_rel_iface; [now apply a_related | | reflexivity]. constructor; [|constructor].
    split; [apply ValueFacts.method_is_function|]. eexists; do 2 (split; [reflexivity|]). apply every_function_at_1.
  Qed.

  (** On that argument the body of [call] diverges, and [call@A] returns after 10 steps. *)
  Lemma call_is_unrelated_at_2 : ~ method D Phi 2 call_method (Meth 2 0).
  Proof.
    rewrite red_rel_method; intros H.
    refine (divergence_binds D Phi 0 _ _ _ 10 tagged_a _ _ (H 1 (le_n 2) a tagged_a [a] [wrong] _ _)).
    - now eapply (self_call D 0 _ []).
    - now apply (TLEvaluate.run_sound 100 true).
    - now apply a_related.
    - constructor; [apply wrong_is_related_at_1 | constructor].
  Qed.

  Lemma lemma_2_fails : ~ red_rel_decls D (method D Phi 2).
  Proof. intros H; now apply call_is_unrelated_at_2, H. Qed.

  (** Main's result holds [call@A] in a dictionary. *)
  Lemma theorem_1_fails : ~ related D Phi 2 Box (FG.main P) (TL.main (translate P)).
  Proof.
    intros [clause _]; destruct (clause 0 (FG.main P)) as (n & V & HV & ? & Hrelated);
      [lia | constructor | repeat constructor|].
    destruct (TLEvaluate.run_sound 100 true (translate P) 1
      (TargetRun.Value (tagged Box [tagged Caller [tagged_a; Meth 2 0]]))) as (R & HR & -> & ?); try easy.
    edestruct (ends_unique _ (TLFacts.deterministic Phi) n) as [_ Heq];
      [split; [exact HV|] | split; [exact HR|] |]; auto using TLFacts.value_normal.
    apply call_is_unrelated_at_2; clear - Hrelated Heq.
    inversion Hrelated as [? ts ? Vs Hts Hfields| |]; injection Hts as <-; subst.
    inversion Hfields as [|? ? ? ? ? ? Hitem Hnone]; inversion Hnone; subst.
    inversion Hitem as [|? s ? U Ys HU HYs|]; inversion HU; subst.
    inversion HYs as [|? Y ? ? (_ & M & HM & _ & Hmethod) Hend]; inversion Hend; subst.
    injection HM as <-.
    now replace (Meth 2 0) with Y by (cbv [tagged tuple apps fold_left] in *; congruence).
  Qed.
End LowIndex.

(** Main steps to itself, and the target returns. *)
Module SourceStep.
  Definition loop := Spec 0 [] A.
  Definition D := Decls [[]] [] [Method 0 loop (Call this 0 [])].
  Definition e := Call a 0 [].
  Definition E := translate_exp D [] e.
  Definition Phi : bindings := [(0%N, 0%N, Lam (Lam (Case (Var 0) [(Tuple 0, 0, Var 1)])))].

  Lemma translated : td D [] e A E.
  Proof. apply translated_td. now apply (infer_typed D (Tables.tables_of D) e []). Qed.

  Lemma steps_to_itself : FG.step D e e.
  Proof. now eapply fg_redex, (fg_call D 0 [] 0 [] (Method 0 loop (Call this 0 []))). Qed.

  Lemma decls_related_at_1 : red_rel_decls D (method D Phi 1).
  Proof. intros ? ? ? _; apply every_function_at_1. Qed.

  Lemma unrelated_at_1 : ~ related D Phi 1 A e E.
  Proof.
    apply (divergence_binds D Phi 0 _ _ _ 4 tagged_a); [now eapply (self_call D 0 _ [])|].
    now apply (TLEvaluate.run_sound 100 true).
  Qed.
End SourceStep.

(** [spin@A] loops as soon as it has its receiver, and main's argument panics. *)
Module EagerMethod.
  Definition Any := TIface 0.
  Definition B := TStruct 1.
  Definition spin := Method 0 (Spec 0 [B] A) (Call this 0 [FG.Var 1]).
  Definition D := Decls [[]; []; [Any]] [[]] [spin].
  Definition e := Call a 0 [Assert (Field (Struct 2 [a]) 0) B].
  Definition E := translate_exp D [] e.
  Definition Phi : bindings := [(0%N, 0%N, Lam (App (Meth 0 0) (Var 0)))].

  Lemma translated : td D [] e A E.
  Proof. apply translated_td. now apply (infer_typed D (Tables.tables_of D) e []). Qed.

  Lemma target_loops V Es : TL.value V -> diverges (TL.step Phi) (call (Meth 0 0) V Es).
  Proof.
    intros; apply (cycle_diverges _ 1); eapply steps_more; [|apply steps_one]; apply tl_context_function.
    - now eapply tl_method.
    - now apply tl_lambda.
  Qed.

  Lemma decls_related k : red_rel_decls D (method D Phi k).
  Proof.
    intros m s M ([<-|[]] & <- & <-)%lookup_some; apply red_rel_method; intros j _ v V vs Vs HV HVs.
    assert (loops : diverges (FG.step D) (FG.subst (v :: vs) (body spin))).
    { inversion HV as [? ? ? ? Hts Hfields| |]; [injection Hts as <-; inversion Hfields | easy].
      inversion HVs as [|? w ? ? ? ? ? Hnone]; inversion Hnone; subst.
      eapply (self_call D 0 spin [w]); eauto using source_value. }
    pose proof (fun n r => diverges_never_ends _ (FGFacts.deterministic D) n _ r loops) as never.
    split; [|split]; intros n r ? ? ?.
    - destruct (never n r); split; auto using FGFacts.value_normal.
    - eapply target_loops, target_value, HV.
    - destruct (never n r); split; auto using FGFacts.panic_normal.
  Qed.

  Lemma unrelated_at_2 : ~ related D Phi 2 A e E.
  Proof.
    destruct (FGEvaluate.run_sound 100 true D e 1 SourceRun.Panic) as (r & [Hr _] & ?); try easy.
    intros (_ & _ & clause); destruct (clause 1 r) as (n & R & ? & ?); auto.
    apply (diverges_never_ends _ (TLFacts.deterministic Phi) n E R).
    - apply (target_loops tagged_a [_]), closed_value_tagged; constructor.
    - split; auto using TLFacts.panic_normal.
  Qed.
End EagerMethod.
