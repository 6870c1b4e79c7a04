(** Symbolic evaluation of FGG takes steps of every instance, and what looks quiet prints nothing. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping Casts GenericRelation.
From Featherstep.Facts Require Import ReductionFacts ScalarFacts Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Symbols.
From Featherstep.Soundness Require SymbolicScalars.
From Featherstep.Generics Require Import FGGFacts.
From Featherstep.Generics Require GenericEquivalence.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping SourceMachine.
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts SubtypingFacts GenericInvariant.
Import ListNotations.

Section Quiet.
Variables (D : decls) (printing : list N).
Hypothesis others : others_are_quiet D printing = true.
Notation quiet e := (is_quiet printing e = true).
Notation all_quiet es := (forallb (is_quiet printing) es = true).

Lemma quiet_subst ts vs e : all_quiet vs -> quiet e -> quiet (subst ts vs e).
Proof.
  intros Hvs; induction e as [x|o es IH _] using exp_induction; simpl.
  - destruct (nth_in_or_default x vs (Var x)) as [| ->]; [intros _; eapply forallb_forall|]; eauto.
  - intros [Hes Ho]%andb_prop; apply andb_true_intro; split; [|destruct o; simpl; succeeds; rewrite ?andb_true_iff; auto].
    clear Ho; induction IH; simpl in *; succeeds; auto using andb_true_intro.
Qed.

Definition stays {A} (P : A -> Prop) (m : @move A) := match m with Next a => P a | Prints _ _ => False | _ => True end.

Lemma quiet_contract o vs : quiet (Node o vs) -> stays (fun e => quiet e) (contract D o vs).
Proof.
  intros [Hvs Ho]%andb_prop; destruct o; unfold contract.
  all: repeat match goal with |- stays _ match ?x with _ => _ end => destruct x eqn:? end; subst; try exact I; try reflexivity; unfold stays.
  all: try (apply quiet_subst; [assumption|]); cbn [forallb is_quiet] in *; succeeds; try assumption.
  all: try now apply only_print_writes in Heqo as [? [=]].
  - eapply forallb_forall, nth_error_In; eassumption.
  - apply lookup_some in Heqo as (HM & _ & <-). apply (proj1 (forallb_forall _ _) others) in HM; apply negb_true_iff in Ho; now rewrite Ho in HM.
  - apply quiet_subst; [now apply andb_true_intro | assumption].
  - apply quiet_subst; [assumption | match goal with |- context [if ?b then _ else _] => now destruct b end].
Qed.

Lemma quiet_next e : quiet e -> stays (fun e => quiet e) (next D e).
Proof.
  induction e as [x|o es IH _] using exp_induction; [easy|]; intros H; pose proof (quiet_contract _ _ H) as here; apply andb_prop in H as [Hes Ho].
  assert (inside : stays (fun es => all_quiet es) (in_turn (next D) es)).
  { clear here; induction IH as [|e es He _ rest]; [easy|]. apply andb_prop in Hes as [first later]; specialize (He first); specialize (rest later).
    simpl; destruct (next D e); [destruct (in_turn (next D) es)|..]; simpl; auto using andb_true_intro. }
  cbn [next]; destruct in_turn; simpl; auto using andb_true_intro.
Qed.

Lemma quiet_is_silent n e r b x : steps (step D) n e r -> quiet e -> ~ writes D b r x.
Proof. induction 1 as [|? ? ? ? moved]; intros quiet%quiet_next; [intros H; now rewrite H in quiet | rewrite moved in quiet; auto]. Qed.

Lemma all_well_quiet ws : Forall (well D) ws -> all_quiet ws.
Proof.
  intros H; apply forallb_forall, Forall_forall; revert H; apply Forall_impl; intros w.
  induction w as [|o es IH _] using exp_induction; inversion 1; subst; [|reflexivity]. apply andb_true_intro; split; [|reflexivity].
  rewrite forallb_forall, Forall_forall in *; auto.
Qed.

End Quiet.

Lemma never_writes P t : well_typed P t -> (forall i u, ~ In (OPrim (PPrint i) u) (all_operations P)) ->
  forall n e b x, steps (step (declarations P)) n (main P) e -> ~ writes (declarations P) b e x.
Proof.
  intros [formed typed] none; set (D := declarations P) in *.
  assert (quiet : forall Delta e Gamma t, type_of D Delta Gamma e = Some t -> incl (operations e) (all_operations P) -> is_quiet [] e = true).
  { induction e as [|o es IH inner] using exp_induction; [easy|]; intros Gamma u (ts & bs & Hts & Hu & Hbs)%GenericEquivalence.typed_node [Ho [Hes Hrest]%incl_app_inv]%incl_cons_inv.
    apply andb_true_intro; split.
    - clear Hu; induction Hts; [reflexivity|]. apply incl_app_inv in Hes as []; invert IH; apply andb_true_intro; eauto.
    - destruct o as [| | | | |[]| |? ? [] []|? [] []]; try easy; [now apply none in Ho | invert Hbs; invert inner; eauto|].
      inversion Hbs as [|? ? ? ? ? one]; invert one; inversion inner as [|? ? ? other]; invert other. apply incl_app_inv in Hrest as []; cbn [forallb andb]; apply andb_true_intro; eauto. }
  intros n e b x run; apply (quiet_is_silent D []) with (2 := run); [|eapply quiet; [eassumption | now apply incl_appl]].
  apply forallb_forall; intros M HM; destruct (andb_prop _ _ (proj1 (forallb_forall _ _) (proj2 (andb_prop _ _ formed)) M HM)) as [_ body]; succeeds.
  eapply quiet; [eassumption|]. intros o ?; apply in_flat_map; exists (FGG.body M); auto using in_cons, in_map.
Qed.

Section Runs.
Variable T : setting.
Hypothesis checked : sound_erasure T.
Set Default Proof Using "All".
Notation D := (source T).
Notation is_value := (is_value T).
Notation fg_context := (fg_context T).
Notation fg_means := (fg_means T).

Lemma scope_later W W' env ts ws : extends W W' -> is_scope T W env ts ws -> is_scope T W' env ts ws.
Proof. intros ? []; split; eauto using values_later, arguments_later. Qed.

Lemma fg_context_later W W' L C : extends W W' -> fg_context W L C -> fg_context W' L C.
Proof. induction 2; constructor; eauto using values_later, scope_later. Qed.

Lemma fg_means_later W W' run e : extends W W' -> fg_means W run e -> fg_means W' run e.
Proof. intros ? []; constructor; eauto using values_later, value_later, scope_later, fg_context_later. Qed.

Lemma is_fg_context W L C : fg_context W L C -> is_context D C.
Proof. induction 1; [apply any_context|]. apply (context_compose D C); auto. eapply node_context, mean_values; eauto. Qed.

Lemma fg_steps_in W L C n e e' : fg_context W L C -> steps (step D) n e e' -> steps (step D) n (C e) (C e').
Proof. intros []%is_fg_context; now apply steps_lift. Qed.

Lemma contracts_in W L C o vs ws e : fg_context W L C -> Forall2 (is_value W) vs ws -> contract D o ws = Next e -> steps (step D) 1 (C (Node o ws)) (C e).
Proof. intros; eapply fg_steps_in, steps_one; eauto. unfold step; rewrite next_values; eauto using mean_values. Qed.

Lemma next_operand_sound W o vs ws es env ts us L C : Forall2 (is_value W) vs ws -> is_scope T W env ts us -> fg_context W L C ->
  fg_means W (next_operand o vs es env L) (C (Node (close ts us o) (ws ++ map (subst ts us) es))).
Proof.
  intros; destruct es as [|e es]; [rewrite app_nil_r; now constructor|].
  apply (fg_eval T W e env ts us _ (fun e => C (Node _ (ws ++ e :: _)))); auto; now constructor.
Qed.

Lemma at_call_sound W run m ts v vs L e : at_call T run = Some (m, ts, v, vs, L) -> fg_means W run e ->
  exists C us w ws, fg_context W L C /\ Forall2 (is_argument T W) ts us /\ is_value W v w /\ Forall2 (is_value W) vs ws /\ e = C (Node (OCall m us) (w :: ws)).
Proof.
  unfold at_call; intros H He; destruct He as [|? ? ? ? ? ? ? C Hvs [Hts _]|]; succeeds. invert Hvs; eexists C, _, _, _; simpl; eauto 7 using instances_sound.
Qed.

Lemma at_assertion_sound W run v t L e : at_assertion T run = Some (v, t, L) -> fg_means W run e ->
  exists C w u, fg_context W L C /\ is_value W v w /\ is_type T W t u /\
    (below D (own w) u -> steps (step D) 1 e (C w)) /\ (ground D (own w) -> ~ below D (own w) u -> panic D e).
Proof.
  unfold at_assertion; intros H He; destruct He as [|o vs [xs ?] ws ts us ? C Hvs [Hts _] HC|]; try easy.
  assert (exists u, vs = [v] /\ L0 = L /\ any_instance T xs u = Some t /\ forall w, contract D (close ts us o) [w] = contract D (OAssert (inst ts u)) [w]) as (u & -> & -> & ? & same)
    by (succeeds; eauto).
  inversion Hvs as [|? w ? ? Hw none]; invert none; subst. exists C, w, (inst ts u); do 3 (split; eauto using any_instance_sound). split.
  - intros passes%below_subtype; eapply contracts_in; eauto. rewrite same; simpl; now rewrite passes.
  - intros ? fails; apply (is_fg_context _ _ _ HC); unfold panic; rewrite next_values, same by eauto using mean_values; simpl.
    destruct subtype eqn:?; [destruct fails; now apply subtype_below | reflexivity].
Qed.

Variables (W : world) (F : knowledge).
Hypothesis known : knows T W F.

Lemma fg_move_sound run run' e : fg_means W run e -> fg_move T F run = Some run' -> exists n e', steps (step D) n e e' /\ fg_means W run' e'.
Proof.
  intros He; assert (assertion : ('(v, t, L) <- at_assertion T run ;; need has_type T F v t ;; Some (Return v, L)) = Some run' ->
    exists n e', steps (step D) n e e' /\ fg_means W run' e').
  { intros H; succeeds. destruct (at_assertion_sound _ _ _ _ _ _ Heqo He) as (C & w & u & ? & ? & ? & ? & _); eauto 7 using fg_return, has_type_sound. }
  destruct He as [[x | o es] env ts us L C Henv HC | o vs env ws ts us L C Hvs Henv HC | v w L C Hw HC]; cbn [fg_move]; intros H.
  - clear assertion; succeeds; destruct (pairs_left _ _ _ _ _ (proj2 Henv) Heqo) as (w & Hw & ?).
    simpl; rewrite (nth_error_nth _ _ _ Hw); eauto using steps_zero, fg_return.
  - injection H as <-; do 2 eexists; split; [apply steps_zero | now apply (next_operand_sound _ _ [] [])].
  - destruct env as [xs ys]; pose proof Henv as [Hts Hus]; simpl in Hts, Hus.
    destruct o as [s args | f | | | c | p t | | t u ? ? rest | u ? ? a b]; try exact (assertion H); clear assertion; cbn [at_assertion] in H; succeeds.
    + do 2 eexists; split; [apply steps_zero|]. constructor; eauto using struct_value_sound, instances_sound.
    + inversion Hvs as [|? w ? ? Hw none]; invert none; subst. use only_sound in Heqo as <-.
      destruct (pairs_left _ _ _ _ _ (proj1 (value_parts T W checked F known _ _ Hw)) Heqo0) as (y & Hy & ?).
      exists 1, (C y); split; [eapply contracts_in; eauto | now constructor]. destruct Hw as [_ Hw]; destruct Hw; simpl in *; [now rewrite Hy | now destruct f].
    + invert Hvs; eauto 6 using steps_zero, fg_return, scalar_value.
    + pose proof (primitive_sound T W checked F known p _ _ Hvs) as yields; rewrite Heqv in yields; destruct yields as (c & Hc & ?).
      exists 1, (C (Literal c)); split; [eapply contracts_in; eauto; simpl; now rewrite Hc | now constructor].
    + inversion Hvs as [|? w ? ? Hw none]; invert none; subst. exists 1, (C (subst ts (w :: us) rest)); split; [eapply contracts_in; eauto | constructor; [split; simpl|]; auto].
    + inversion Hvs as [|? w ? ? Hw none]; invert none; subst. use literal_sound in Heqo as ->.
      do 2 eexists; split; [eapply contracts_in; eauto; reflexivity | now constructor].
  - clear assertion; destruct HC as [|o vs es env L ws ts us C]; [easy | injection H as <-]. do 2 eexists; split; [apply steps_zero|].
    change (ws ++ w :: ?rest) with (ws ++ [w] ++ rest); rewrite app_assoc; auto using next_operand_sound, Forall2_app.
Qed.

Lemma fg_panics_sound run e : fg_means W run e -> fg_panics T F run = true -> panic D e.
Proof.
  unfold fg_panics; intros He H; destruct at_assertion as [[[v t] L]|] eqn:asserts.
  - destruct (at_assertion_sound _ _ _ _ _ _ asserts He) as (C & w & u & _ & Hv & Ht & _ & fails); succeeds.
    apply fails; [eauto using own_ground | exact (passes_sound T W checked _ _ _ _ _ _ known Hv Ht Heqa)].
  - clear asserts; destruct He as [|o vs env ws ts us L C Hvs _ (_ & HC & _)%is_fg_context|]; try easy; apply HC; cbn [fst] in H; succeeds.
    pose proof (primitive_sound T W checked F known p _ _ Hvs) as fails; rewrite Heqv in fails.
    unfold panic; rewrite next_values by eauto using mean_values; simpl; now rewrite fails.
Qed.

Lemma fg_asks_means run v e : fg_means W run e -> fg_asks T F run = Some (Whether v) -> exists c, Invariant.means (erased T) W v c.
Proof.
  unfold fg_asks; intros He H; destruct at_assertion as [[[]]|]; [now destruct passes|].
  destruct He as [|o vs env ws ts us L C Hvs|]; try easy; cbn [fst] in H; succeeds.
  - pose proof (primitive_sound T W checked F known p _ _ Hvs) as asks; now rewrite Heqv0 in asks.
  - inversion Hvs as [|? ? ? ? [Hw _]]; exact (SymbolicScalars.condition_means _ _ _ _ Hw).
Qed.

End Runs.
