(** Symbolic evaluation of TL takes steps of every instance, whatever it is that symbols stand for. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Options Reduction TL.
From Featherstep.Facts Require Import ReductionFacts TLFacts Lists.
From Featherstep.Checker Require Import Symbols TargetMachine.
Import ListNotations.

Section Runs.
Variable denotes : symbol -> exp -> Prop.

Inductive tl_context : list tl_frame -> (TL.exp -> TL.exp) -> Prop :=
| tl_hole : tl_context [] (fun E => E)
| tl_argument A env Us K R : Forall2 denotes env Us -> tl_context K R ->
    tl_context (Argument A env :: K) (fun E => R (App E (subst 0 Us A)))
| tl_function G F K R : denotes G F -> tl_context K R ->
    tl_context (Function G :: K) (fun E => R (App F E))
| tl_body B env Us K R : Forall2 denotes env Us -> tl_context K R ->
    tl_context (Body B env :: K) (fun E => R (App (subst 0 Us (Lam B)) E))
| tl_clauses clauses env Us K R : Forall2 denotes env Us -> tl_context K R ->
    tl_context (Clauses clauses env :: K) (fun E => R (Case E (subst_clauses Us clauses)))
| tl_operands_of p K R : tl_context K R -> tl_context (Operands p :: K) (fun E => R (App (Op p) E))
| tl_branches A B env Us K R : Forall2 denotes env Us -> tl_context K R ->
    tl_context (Branches A B env :: K) (fun E => R (App (subst 0 Us (Branch A B)) E)).

Inductive tl_means : tl_run -> TL.exp -> Prop :=
| tl_evaluate E env Us K R : Forall2 denotes env Us -> tl_context K R ->
    tl_means (Evaluate E env, K) (R (subst 0 Us E))
| tl_give V U K R : denotes V U -> tl_context K R -> tl_means (Give V, K) (R U).

(** Data, closures and names stand for what they say. *)
Record plain := {
  is_closed : forall V U, denotes V U -> closed_value U;
  data_is : forall c Vs U, denotes (Data c Vs) U <-> exists Us, U = apps (Con c) Us /\ Forall2 denotes Vs Us;
  closure_is : forall env B U, denotes (Closure env B) U <-> exists Us, U = subst 0 Us (Lam B) /\ Forall2 denotes env Us;
  name_is : forall m s U, denotes (Name m s) U <-> U = Meth m s }.

Variable Phi : bindings.

Record sees S := {
  sees_data : forall V U, denotes V U -> denotes (as_data S V) U;
  sees_application : forall G X V U R, denotes G X -> denotes V U -> at_once S G V = Some R ->
    exists N Y, steps (step Phi) N (App X U) Y /\ denotes R Y;
  sees_bound : forall B V U, denotes V U -> denotes (as_bound S B V) U;
  sees_primitive : forall p V U, denotes V U ->
    match computed S p V with
    | Yields v => exists c, primitive p U = Gives c /\ denotes (Inner v) (scalar c)
    | Panics => primitive p U = Fails
    | _ => True
    end;
  sees_truth : forall V U b, denotes V U -> literal_seen S V = Some (LBool b) -> U = scalar (LBool b);
  sees_constant : forall c, is_constant S c = true -> denotes (Bare (Scalar c)) (Lit c) }.

Lemma application_means G A K E : tl_means (Give A, Function G :: K) E ->
  exists R X U, tl_context K R /\ denotes G X /\ denotes A U /\ E = R (App X U).
Proof. inversion 1 as [|? ? ? ? ? HR]; invert HR; subst; eauto 8. Qed.

Lemma first_frame frame K R : tl_context (frame :: K) R ->
  exists Q R', tl_context [frame] Q /\ tl_context K R' /\ forall E, R E = R' (Q E).
Proof. inversion 1; subst; do 2 eexists; (split; [econstructor; eauto using tl_hole | split; [eassumption | reflexivity]]). Qed.

Hypothesis symbols : plain.

Lemma is_value V U : denotes V U -> value U.
Proof. now intros []%(is_closed symbols). Qed.

Lemma are_closed Vs Us : Forall2 denotes Vs Us -> Forall closed_value Us.
Proof. induction 1; eauto using (is_closed symbols). Qed.

Lemma target_context K R : tl_context K R -> context Phi R.
Proof.
  induction 1; [apply identity_context|..]; apply (context_compose Phi R); eauto using function_context, case_context, argument_context, is_value.
  all: apply argument_context; constructor.
Qed.

Lemma steps_inside K R N E E' : tl_context K R -> steps (step Phi) N E E' -> steps (step Phi) N (R E) (R E').
Proof. intros []%target_context; now apply steps_lift. Qed.

Lemma enter_in_sound defined G X A U K R run : (forall m s, defined m s = definition Phi m s) ->
  denotes G X -> denotes A U -> tl_context K R -> enter_in defined G A K = Some run ->
  exists N E, steps (step Phi) (S N) (R (App X U)) E /\ tl_means run E.
Proof.
  unfold enter_in; intros same HG HA HR H; pose proof (is_value _ _ HA); succeeds.
  - apply (closure_is symbols) in HG as (Vs & -> & ?). exists 0, (R (subst 0 (U :: Vs) B)); split; [|constructor; auto].
    eapply steps_inside, steps_one, lambda_in; eauto using all_closed, are_closed.
  - apply (name_is symbols) in HG as ->; rewrite same in *. eexists 1, (R (subst 0 [U] _)); split; [|constructor; auto]. eapply steps_inside; eauto.
    eapply steps_more; [eapply tl_method; eauto | now apply steps_one, tl_lambda].
Qed.

Variable S : sight.
Hypothesis seen : sees S.

Lemma evaluation_sound E env Us K R run : Forall2 denotes env Us -> tl_context K R ->
  move_by S (Evaluate E env, K) = Some run -> tl_means run (R (subst 0 Us E)).
Proof.
  intros Henv HR H; destruct E as [i | m s | c | G A | B | E clauses | c | |]; simpl in H; try easy.
  - succeeds; destruct (pairs_left _ _ _ _ _ Henv Heqo) as (U & HU & ?).
    rewrite subst_var, (nth_error_nth _ _ _ HU); now constructor.
  - succeeds; constructor; [now apply (name_is symbols) | assumption].
  - succeeds; constructor; [apply (data_is symbols); now exists [] | assumption].
  - assert (tl_means (Evaluate G env, Argument A env :: K) (R (subst 0 Us (App G A))))
      by (apply (tl_evaluate G env Us _ (fun E => R (App E _))); auto using tl_argument).
    destruct G; succeeds; auto.
    + apply (tl_evaluate A env Us _ (fun E => R (App (subst 0 Us (Lam G)) E))); auto using tl_body.
    + apply (tl_evaluate A env Us _ (fun E => R (App (Op p) E))); auto using tl_operands_of.
    + apply (tl_evaluate A env Us _ (fun E => R (App (subst 0 Us (Branch G1 G2)) E))); auto using tl_branches.
  - succeeds; constructor; [apply (closure_is symbols); eauto | assumption].
  - succeeds; apply (tl_evaluate E env Us _ (fun E => R (Case E (subst_clauses Us clauses)))); auto using tl_clauses.
  - succeeds; simpl; auto using tl_give, (sees_constant _ seen).
Qed.

Lemma move_by_sound run run' E : tl_means run E -> move_by S run = Some run' -> exists N E', steps (step Phi) N E E' /\ tl_means run' E'.
Proof.
  intros [|V U ? ? HV [|A env Us K R Henv HR|G X K R HG HR|B env Us K R Henv HR|clauses env Us K R Henv HR|p K R HR|A B env Us K R Henv HR]] move;
    [eauto using steps_zero, evaluation_sound|..]; cbn [move_by] in move; try easy.
  - succeeds; do 2 eexists; split; [apply steps_zero|]. apply (tl_evaluate A env Us _ (fun E => R (App U E))); auto using tl_function.
  - apply (sees_data _ seen) in HG; destruct (as_data S G); succeeds.
    2-16: destruct (sees_application _ seen _ _ _ _ _ HG HV Heqo) as (N & Y & ? & ?); eauto 6 using steps_inside, tl_give.
    apply (data_is symbols) in HG as (Us & -> & ?); do 2 eexists; split; [apply steps_zero|].
    rewrite <- apps_snoc; constructor; [apply (data_is symbols); eauto using Forall2_app | assumption].
  - succeeds; exists 1, (R (subst 0 (U :: Us) B)); split; [|constructor; auto using (sees_bound _ seen)].
    eapply steps_inside, steps_one, lambda_in; eauto using all_closed, are_closed, is_value.
  - apply (sees_data _ seen) in HV; succeeds. apply (data_is symbols) in HV as (Ps & -> & HPs). rewrite (pairs_length _ _ _ HPs) in Heqo.
    exists 1, (R (subst 0 (Ps ++ Us) e)); split; [|constructor; auto using Forall2_app].
    eapply steps_inside, steps_one, case_in; eauto using all_closed, all_values, are_closed.
  - pose proof (sees_primitive _ seen p _ _ HV) as yields; succeeds. destruct yields as (c & ? & ?).
    exists 1, (R (scalar c)); split; [|now constructor]. eapply steps_inside, steps_one, tl_prim; eauto using is_value.
  - succeeds; rewrite (sees_truth _ seen _ _ _ HV Heqo). exists 1, (R (subst 0 Us (if b then A else B))); split; [|now constructor].
    eapply steps_inside, steps_one; eauto. destruct b; [apply (tl_if _ _ true) | apply (tl_if _ _ false)]; now try apply closed_value_scalar.
Qed.

Lemma panics_by_sound run E : tl_means run E -> panics_by S run = true -> panic E.
Proof.
  intros [|V U ? ? HV [| | | |clauses env Us K R _ (_ & HR & _)%target_context|p K R (_ & HR & _)%target_context|]] panics; try easy.
  all: apply HR; cbn [panics_by] in panics.
  - apply (sees_data _ seen) in HV; succeeds. apply (data_is symbols) in HV as (Ps & -> & HPs).
    apply panic_in; [eauto using all_values, are_closed | now rewrite <- (pairs_length _ _ _ HPs)].
  - pose proof (sees_primitive _ seen p _ _ HV); succeeds. apply inside_hole, tl_panic_prim; eauto using is_value.
Qed.

End Runs.

Section Weaker.
Variables denotes denotes' : symbol -> exp -> Prop.
Hypothesis weaker : forall V U, denotes V U -> denotes' V U.

Lemma context_weaken K R : tl_context denotes K R -> tl_context denotes' K R.
Proof. induction 1; constructor; eauto using pairs_impl. Qed.

Lemma run_weaken run E : tl_means denotes run E -> tl_means denotes' run E.
Proof. intros []; constructor; eauto using pairs_impl, context_weaken. Qed.

Lemma replaced_denotes env Us i X V : Forall2 denotes env Us -> nth_error Us i = Some X -> denotes' V X -> Forall2 denotes' (replaced env i V) Us.
Proof. intros H; revert i; induction H; intros [|i]; simpl; try easy; [intros [= <-]|]; eauto using pairs_impl. Qed.

End Weaker.

(** [whole] is [R E], where [E] is the waiting expression. With an exit, that is so wherever it stands for the function [X]. *)
Lemma cut_out_sound denotes run exit x alone K whole : cut_out run exit x = Some (alone, K) -> tl_means denotes run whole ->
  exists L R E, whole = R E /\ tl_context denotes L R /\
    if exit then exists V X, K = Function V :: L /\ denotes V X /\
      forall denotes' : symbol -> exp -> Prop, (forall V U, denotes V U -> denotes' V U) -> denotes' (Exit x) X -> tl_means denotes' alone E
    else K = L /\ tl_means denotes alone E.
Proof.
  intros H HE; destruct HE as [|V U [|frame L] ? HV HR]; try discriminate H. destruct (first_frame _ _ _ _ HR) as (Q & R' & HQ & ? & ->).
  exists L, R', (Q U); do 2 (split; auto). unfold cut_out, with_exit in H; succeeds; [| |now repeat constructor].
  all: inversion HQ as [| | | |? ? Us ? ? Henv hole| |? ? ? Us ? ? Henv hole]; invert hole; subst.
  all: destruct (pairs_left _ _ _ _ _ Henv Heqo0) as (X & ? & HX); eexists _, X; do 2 (split; [eauto|]); intros denotes' ? ?.
  1: apply (tl_give _ _ U _ (fun E => Case E _)), (tl_clauses _ _ _ Us [] (fun E => E)); [auto| |constructor].
  2: apply (tl_give _ _ U _ (fun E => App _ E)), (tl_branches _ _ _ _ Us [] (fun E => E)); [auto| |constructor].
  all: eapply replaced_denotes; eauto.
Qed.
