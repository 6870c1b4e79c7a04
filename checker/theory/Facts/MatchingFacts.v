(** A pattern, matched against itself with values in its holes, binds them. Every piece of the translation rests on this. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction TL Layouts Matching.
From Featherstep.Facts Require Import Lists ReductionFacts TLFacts PatternFacts.
Import ListNotations.

(** * Scopes *)

Lemma parts_in_scope x ps : In x (all_holes ps) -> In (Hole x) (in_turn bound ps ++ ps).
Proof.
  induction ps as [|y ps IH|c qs ps inside IH] using patterns_induction; simpl; rewrite ?in_app_iff in *; simpl; [easy | | tauto].
  intros [->|]; tauto.
Qed.

Lemma in_lambda_scope x p : In x (holes_in p) -> In (Hole x) (lambda_scope p).
Proof. intros H; apply (parts_in_scope x [p]); simpl; now rewrite app_nil_r. Qed.

Lemma in_lambdas_scope x ps : In x (all_holes ps) -> In (Hole x) (lambdas_scope ps).
Proof. induction ps; simpl; [easy|]. intros []%in_app_iff; auto using in_or_app, in_lambda_scope. Qed.

Lemma in_binding_scope x p : In x (holes_in p) -> In (Hole x) (binding_scope p).
Proof. destruct p; [apply (in_lambda_scope x (Hole _)) | apply parts_in_scope]. Qed.

Lemma at_place x scope : In (Hole x) scope -> nth_error scope (place x scope) = Some (Hole x).
Proof.
  induction scope as [|[y|] scope IH]; simpl; [easy | destruct hole_eq_dec; [now subst|] |]; intros []; simpl; auto; congruence.
Qed.

Lemma place_value rho x scope Vs : In (Hole x) scope -> nth (place x scope) (map (written rho) scope ++ Vs) unbound = rho x.
Proof.
  intros H%at_place%(map_nth_error (written rho)). apply nth_error_nth; rewrite nth_error_app1; [exact H|].
  apply nth_error_Some; congruence.
Qed.

Lemma variable_value rho x scope Vs : In (Hole x) scope -> subst 0 (map (written rho) scope ++ Vs) (variable scope x) = rho x.
Proof.
  intros H; unfold variable; rewrite (proj2 (Nat.ltb_lt _ _)), subst_var; [now apply place_value|].
  apply nth_error_Some; now rewrite at_place.
Qed.

Lemma subst_written Vs var rho p : (forall x, In x (holes_in p) -> subst 0 Vs (var x) = rho x) ->
  subst 0 Vs (written var p) = written rho p.
Proof.
  intros H; enough (map (subst 0 Vs) (map (written var) [p]) = map (written rho) [p]) as [=] by assumption.
  rewrite <- (app_nil_r (holes_in p)) in H; change (holes_in p ++ []) with (all_holes [p]) in H; revert H.
  induction [p] using patterns_induction; simpl; intros H; rewrite ?subst_apps; repeat f_equal; auto using in_or_app.
Qed.

(** * Closed terms *)

Lemma closed_variable d scope x : length scope <= d -> closed_at d (variable scope x).
Proof. unfold variable; destruct (Nat.ltb_spec (place x scope) (length scope)); intros; [apply closed_var; lia | apply closed_con]. Qed.

Lemma closed_written d var p : (forall x, closed_at d (var x)) -> closed_at d (written var p).
Proof.
  intros H; apply (Forall_inv (l := [])); change [written var p] with (map (written var) [p]).
  induction [p] using patterns_induction; simpl; auto using closed_apps, closed_con.
Qed.

Lemma closed_at_more d e E : closed_at d E -> d <= e -> closed_at e E.
Proof. intros H ? ? ? ?; apply H; lia. Qed.

Lemma closed_parts_matched ps : forall d i B, i + length ps <= d -> closed_at (length (in_turn bound ps) + d) B ->
  closed_at d (each_part matching B i ps).
Proof.
  induction ps as [|x ps IH|c qs ps inside IH] using patterns_induction; cbn [each_part matching in_turn length]; intros d i B ? HB; auto.
  - apply IH; [simpl; lia | now rewrite app_nil_r in HB].
  - apply closed_case; [apply closed_var; lia | repeat constructor]. cbn [bound] in *; rewrite !length_app in *.
    apply inside, IH; try lia. eapply closed_at_more; [exact HB | lia].
Qed.

Lemma closed_matching d p E B : closed_at d E -> closed_at (length (bound p) + d) B -> closed_at d (matching p E B).
Proof.
  destruct p; intros HE HB; [assumption|]. apply closed_case; repeat constructor; auto.
  cbn [bound] in HB; rewrite length_app, <- Nat.add_assoc in HB. apply closed_parts_matched; [lia | assumption].
Qed.

Lemma closed_lambda d p B : closed_at (length (lambda_scope p) + d) B -> closed_at d (lambda p B).
Proof.
  unfold lambda_scope; rewrite length_app, <- Nat.add_assoc; intros. apply closed_lam, closed_matching; [apply closed_var; lia | assumption].
Qed.

Lemma closed_lambdas ps B : forall d, closed_at (length (lambdas_scope ps) + d) B -> closed_at d (lambdas ps B).
Proof. induction ps; simpl; intros d; auto. rewrite length_app, <- Nat.add_assoc; auto using closed_lambda. Qed.

Lemma closed_binding_to d p E B : closed_at d E -> closed_at (length (binding_scope p) + d) B -> closed_at d (binding_to p E B).
Proof. destruct p; [simpl; auto using closed_app, closed_lam | apply closed_matching]. Qed.

(** * Steps *)

Section Steps.
Variable Phi : bindings.

Definition leads E F := exists N, steps (step Phi) N E F.
Definition fails E := exists F, leads E F /\ panic F.

Lemma leads_refl E : leads E E.
Proof. exists 0; constructor. Qed.

Lemma leads_trans E F G : leads E F -> leads F G -> leads E G.
Proof. intros [] []; eexists; eauto using steps_trans. Qed.

Lemma leads_step E F G : step Phi E F -> leads F G -> leads E G.
Proof. intros ? []; eexists; eauto using steps_more. Qed.

Lemma leads_inside R E F : context Phi R -> leads E F -> leads (R E) (R F).
Proof. intros [] []; eexists; eauto using steps_lift. Qed.

Lemma fails_later E F : leads E F -> fails F -> fails E.
Proof. intros ? (G & ? & ?); exists G; eauto using leads_trans. Qed.

Lemma same_end E V W : leads E V -> leads E W -> value V -> value W -> V = W.
Proof.
  intros [N HV] [M HW] ? ?; eapply (ends_unique _ (deterministic Phi)); split; eauto using value_normal.
Qed.

Variable rho : hole -> exp.
Hypothesis filling : forall x, closed_value (rho x).
Notation filled_in := (map (written rho)).

Lemma written_values ps : Forall closed_value (filled_in ps).
Proof. induction ps using patterns_induction; simpl; auto using closed_value_apps. Qed.

Lemma written_value p : closed_value (written rho p).
Proof. exact (Forall_inv (written_values [p])). Qed.

Lemma closed_scope scope Vs : Forall closed Vs -> Forall closed (filled_in scope ++ Vs).
Proof. intros; apply Forall_app; auto using all_closed, written_values. Qed.

(** The variables from [i] on hold [Us]. *)
Definition from i (Vs Us : list exp) := exists before after, Vs = before ++ Us ++ after /\ length before = i.

Lemma from_start Us Vs : from 0 (Us ++ Vs) Us.
Proof. now exists [], Vs. Qed.

Lemma from_next i Vs U Us scope : from i Vs (U :: Us) -> subst 0 Vs (Var i) = U /\ from (length scope + S i) (filled_in scope ++ Vs) Us.
Proof.
  intros (before & after & -> & <-); rewrite subst_var; split; [apply nth_middle|].
  exists (filled_in scope ++ before ++ [U]), after; rewrite <- !app_assoc, !length_app, length_map; split; [reflexivity | simpl; lia].
Qed.

Lemma clause_step Vs E c ps clauses B : Forall closed Vs -> subst 0 Vs E = written rho (Made c ps) ->
  clause c (length ps) clauses = Some B -> step Phi (subst 0 Vs (Case E clauses)) (subst 0 (filled_in ps ++ Vs) B).
Proof.
  intros ? HE ?; cbn [subst]; rewrite HE; apply case_in; auto using all_values, written_values. now rewrite length_map.
Qed.

Lemma no_clause_fails Vs E c ps clauses : subst 0 Vs E = written rho (Made c ps) ->
  clause c (length ps) clauses = None -> fails (subst 0 Vs (Case E clauses)).
Proof.
  intros HE ?; eexists; split; [apply leads_refl|].
  cbn [subst]; rewrite HE; apply panic_in; auto using all_values, written_values. now rewrite length_map.
Qed.

Lemma parts_match ps : forall i Vs B, Forall closed Vs -> from i Vs (filled_in ps) ->
  leads (subst 0 Vs (each_part matching B i ps)) (subst 0 (filled_in (in_turn bound ps) ++ Vs) B).
Proof.
  induction ps as [|x ps IH|c qs ps inside IH] using patterns_induction; cbn [each_part matching in_turn map]; intros i Vs B HVs there.
  - apply leads_refl.
  - rewrite app_nil_r; apply IH; [assumption | apply (from_next _ _ _ _ [] there)].
  - destruct (from_next _ _ _ _ (bound (Made c qs)) there) as [first others].
    eapply leads_step; [eapply clause_step; eauto using clause_first|].
    eapply leads_trans; [apply inside; auto using closed_scope, from_start|].
    rewrite (map_app _ _ (bound _)), app_assoc, <- map_app, <- app_assoc. apply IH; auto using closed_scope.
Qed.

Lemma clause_matches Vs E c ps clauses B : Forall closed Vs -> subst 0 Vs E = written rho (Made c ps) ->
  clause c (length ps) clauses = Some (each_part matching B 0 ps) ->
  leads (subst 0 Vs (Case E clauses)) (subst 0 (filled_in (bound (Made c ps)) ++ Vs) B).
Proof.
  intros; eapply leads_step; [eapply clause_step; eassumption|].
  cbn [bound]; rewrite map_app, <- app_assoc; apply parts_match; auto using closed_scope, from_start.
Qed.

Lemma matching_steps Vs p E B : Forall closed Vs -> subst 0 Vs E = written rho p ->
  leads (subst 0 Vs (matching p E B)) (subst 0 (filled_in (bound p) ++ Vs) B).
Proof. destruct p; intros; [apply leads_refl | apply clause_matches; auto using clause_first]. Qed.

(** A lambda takes a step, and goes on to its body. *)
Lemma lambda_enters Vs p B : Forall closed Vs ->
  exists E, step Phi (App (subst 0 Vs (lambda p B)) (written rho p)) E /\ leads E (subst 0 (filled_in (lambda_scope p) ++ Vs) B).
Proof.
  intros; eexists; split; [apply lambda_in, written_value; assumption|].
  unfold lambda_scope; rewrite map_app, <- app_assoc. apply matching_steps; [now apply (closed_scope [p]) | reflexivity].
Qed.

Lemma lambda_steps Vs p B : Forall closed Vs ->
  leads (App (subst 0 Vs (lambda p B)) (written rho p)) (subst 0 (filled_in (lambda_scope p) ++ Vs) B).
Proof. intros (? & ? & ?)%(lambda_enters Vs p B); eauto using leads_step. Qed.

Lemma binding_steps Vs p E B : Forall closed Vs -> subst 0 Vs E = written rho p ->
  leads (subst 0 Vs (binding_to p E B)) (subst 0 (filled_in (binding_scope p) ++ Vs) B).
Proof.
  destruct p as [x|]; [|apply matching_steps]. intros ? HE; cbn [binding_to subst]; rewrite HE. now apply (lambda_steps Vs (Hole x) B).
Qed.

(** * A pattern with a part put in *)

Section Part.
Variables (y : hole) (q : pattern).
Notation with_q := (map (with_part y q)).

Lemma without_part ps : ~ In y (all_holes ps) -> with_q ps = ps.
Proof.
  induction ps using patterns_induction; simpl; rewrite ?in_app_iff; intros; repeat f_equal; auto.
  destruct hole_eq_dec; [tauto | reflexivity].
Qed.

Lemma holes_with_part x ps : In x (all_holes ps) /\ x <> y \/ In y (all_holes ps) /\ In x (holes_in q) -> In x (all_holes (with_q ps)).
Proof.
  induction ps as [|z| ] using patterns_induction; simpl; rewrite ?in_app_iff; try tauto.
  destruct hole_eq_dec; simpl; intuition congruence.
Qed.

Lemma written_with_part ps : rho y = written rho q -> filled_in (with_q ps) = filled_in ps.
Proof. intros; induction ps using patterns_induction; simpl; try congruence. rewrite IHps; destruct hole_eq_dec; simpl; congruence. Qed.

End Part.

(** The match fails where the part has another constructor. *)
Lemma other_part_fails y c qs d rs ps : rho y = written rho (Made d rs) -> c <> d -> In y (all_holes ps) ->
  forall i Vs B, Forall closed Vs -> from i Vs (filled_in ps) ->
  fails (subst 0 Vs (each_part matching B i (map (with_part y (Made c qs)) ps))).
Proof.
  intros Hy other; induction ps as [|x ps IH|e es ps inside IH] using patterns_induction; [easy|..]; intros has_y i Vs B HVs there.
  all: cbn [map with_part each_part].
  - destruct (from_next _ _ _ _ [] there) as [first others], hole_eq_dec as [->|]; [|apply IH; auto; now destruct has_y].
    apply (no_clause_fails _ _ d rs); [now rewrite first | simpl; destruct con_eq_dec; congruence].
  - destruct (from_next _ _ _ _ (bound (Made e es)) there) as [first others], (in_dec hole_eq_dec y (all_holes es)) as [|absent].
    + eapply fails_later; [eapply leads_step, leads_refl; eapply clause_step; eauto; rewrite length_map; apply clause_first|].
      apply inside; auto using closed_scope, from_start.
    + rewrite (without_part _ _ _ absent). eapply fails_later; [apply matching_steps; assumption|].
      apply IH; auto using closed_scope. now apply in_app_iff in has_y as [].
Qed.

End Steps.
