(** The rules that take any case, and the moves between two rules. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Spec Require FG Values Repaired.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine Following.
From Featherstep.Checker Require Symbolic Rules.
From Featherstep.Soundness Require Import Followed TargetRuns.
From Featherstep.Soundness Require Invariant Safety Observations SymbolicValues SymbolicScalars Cases.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Checks GenericPrimitives.
From Featherstep.Generics Require CastFacts.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping Relating SourceMachine GenericRules.
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts SubtypingFacts Heads GenericInvariant SymbolFacts RelatingFacts SourceRuns PairRules.
Import ListNotations.

Section Rules.
Variables (T : setting) (h : Repaired.half).
Hypothesis checked : sound_setting T.
Set Default Proof Using "All".
Notation D := (source T).
Notation Phi := (target T).
Notation r := (has_reps T).
Notation values k := (values D r (method D r Phi h k)).
Notation denotes := (denotes T h).
Notation is_value := (is_value T).
Notation holds := (holds T h).
Let erasure := erasure_sound _ checked.
Let judging := judge_sound T h checked (depth T).
Notation sound := (is_sound holds).

Lemma on_pair_sound rule :
  (forall W k F P G, knows T W F -> lemmas_hold T h k -> true_calls T W (calls P) -> observation T h G -> continues T h W k (wanted P) G ->
     is_enough T h W k P G (rule F P)) -> sound (on_pair rule).
Proof.
  intros enough [F [|calls aim fg [tl|]]] cs applies rest W k known lemmas; try easy. intros e G ? ? ? ? E ?.
  now apply (enough W k F (Pair_of calls aim fg tl) G) with (all := cs).
Qed.

Lemma tl_steps_sound W k c run :
  (forall E, tl_means (denotes W k) (tl_run_of c) E -> exists N E', steps (step Phi) N E E' /\ tl_means (denotes W k) run E') ->
  claim T h W k (work (with_run c run)) -> claim T h W k (work c).
Proof.
  destruct c as [F [M ts v|calls aim fg []]]; simpl; intros moves H.
  - intros us E Hus (N & E' & ? & HE)%moves; specialize (H _ _ Hus HE); destruct v; eauto using reaches_after.
  - intros e G ? ? HG ? E (N & E' & HE & ?)%moves; eapply (at_earlier HG); [apply steps_zero | exact HE|].
    apply (at_smaller HG k); [now apply H | lia].
  - intros e G ? ? ? ? E U R M X (N & E' & HE & ?)%moves ? ? HX is_value.
    destruct (ends_after _ (TLFacts.deterministic Phi) _ _ _ _ _ HE (conj HX (TLFacts.value_normal Phi _ is_value))) as (_ & ? & _); eapply H; eassumption.
Qed.

Lemma move_tl_sound : sound (move_tl T).
Proof.
  unfold move_tl; intros c cs applies rest W k known lemmas; succeeds. eapply tl_steps_sound; [|now apply (Forall_inv rest)].
  intros; eapply move_by_sound; eauto using plainly, sight_sound.
Qed.

Lemma unfold_tl_sound : sound (unfold_tl T).
Proof.
  unfold unfold_tl, tl_call; intros c cs applies rest W k known lemmas. destruct (tl_run_of c) as [[|A] [|[|G| | | |] L]] eqn:side; try easy.
  assert (entering : (run <- enter_in (definition Phi) G A L ;; Some [with_run c run]) = Some cs -> claim T h W k (work c)).
  { clear applies; intros; succeeds. eapply tl_steps_sound; [|now apply (Forall_inv rest)]. rewrite side.
    intros E (R & X & U & HR & HG & HA & ->)%application_means. destruct (enter_sound T h checked _ _ _ _ _ _ _ _ _ HG HA HR Heqo) as (? & ? & ? & ?); eauto. }
  destruct G as [| | | | | | | |f [|V []] vs| | | | | | |]; auto. destruct c as [F [|calls aim fg [tl|]]]; auto; clear entering.
  cbn [work] in applies; cbn in side; subst tl; succeeds. intros e G ? ? ? ? E (R & X & U & HR & HX & HA & ->)%application_means.
  inversion HX as [| | | | | | | |? ? ? ? ? Y Z ? HY HZ _ _ (_ & _ & [N HN] & [is_value _] & _)| | | | |]; subst.
  destruct (enter_sound T h checked _ _ _ _ _ _ _ _ _ HY HZ (tl_hole _) Heqo) as (i & E & HE & ?).
  destruct (ends_after _ (TLFacts.deterministic Phi) _ _ _ _ _ HE (conj HN (TLFacts.value_normal Phi _ is_value))) as (_ & ? & _).
  eapply (Forall_inv rest W k); eauto.
Qed.

(** * Split and Divide *)

Lemma narrowing_sound v sides : (forall ss all s, sides ss = Some all -> In s ss -> exists these, In these all /\ In s these) -> sound (fun c => narrowing T c v sides).
Proof.
  unfold narrowing; intros covers c cs applies rest W k known lemmas. destruct candidates as [ss|] eqn:Hss; [|easy]. destruct sides as [all|] eqn:Hall; [|easy].
  destruct is_meant eqn:meant; injection applies as <-; [|now apply (Forall_inv rest)]. apply (meant_sound T W erasure _ known) in meant as [d Hd].
  destruct (covers _ _ _ Hall (candidates_sound T W erasure _ known _ _ _ Hd Hss)) as (these & listed & Hin).
  destruct (narrowed_sound T W erasure _ _ _ _ known Hd Hin) as (F' & same & ?).
  rewrite Forall_flat_map, Forall_forall in rest; apply rest in listed; rewrite same in listed. now apply (Forall_inv listed).
Qed.

Lemma tl_asks_means W k F run E v : knows T W F -> lemmas_hold T h k -> tl_means (denotes W k) run E -> tl_asks T F run = Some (Whether v) ->
  exists c, Invariant.means (erased T) W v c.
Proof.
  assert (never : forall V, unknown_type T F V <> Some (Whether v)) by (intros V; unfold unknown_type; now destruct spelled_out).
  unfold tl_asks, tl_primitive; intros known lemmas [|V U [|[| | | |p|] L] ? HV] asks; try easy.
  - destruct negb; [now apply never in asks | easy].
  - destruct tl_operands eqn:found; [use tl_operands_sound in found as (ws & Hws & _)|].
    + apply (primitive_sound T W erasure F known p) in Hws; destruct primitive_on; try easy. now injection asks as ->.
    + destruct items; [now apply first_some_in in asks as (? & _ & ?%never) | easy].
  - destruct condition_in eqn:found; [injection asks as <- | now apply never in asks].
    use condition_sound in found as (c & [Hc _] & _); exact (SymbolicScalars.condition_means _ _ _ _ Hc).
Qed.

(** The condition that a side asks about is in that side's run, so it has a meaning. *)
Lemma question_means W k c s v : knows T W (known c) -> lemmas_hold T h k -> question_of T c s = Some (Whether v) ->
  ((exists d, Invariant.means (erased T) W v d) -> claim T h W k (work c)) -> claim T h W k (work c).
Proof.
  unfold question_of; intros ? ? asks rest; destruct s.
  - destruct (work c) as [|calls aim fg []]; try easy. destruct at_call as [[[[[]]]]|]; [easy|]. intros e G ? ?; apply rest; eauto using fg_asks_means.
  - assert (found : forall E, tl_means (denotes W k) (tl_run_of c) E -> exists d, Invariant.means (erased T) W v d).
    { intros E HE; apply (tl_asks_means W k (known c) _ _ _) with (3 := HE); auto. now destruct (tl_run_of c) as [[] [|[|[]| | | |]]]. }
    clear asks; destruct c as [F [|calls aim fg []]]; simpl in *; intros; eapply rest; eauto.
Qed.

Lemma split_sound s : sound (fun c => split T c s).
Proof.
  unfold split; intros c cs applies; destruct question_of as [[v|v]|] eqn:asks; [| |easy].
  { revert applies; apply narrowing_sound; intros ss ? x [= <-] ?; exists [x]; split; [now apply (in_map (fun s => [s])) | now left]. }
  intros rest W k known lemmas; eapply question_means; eauto; intros [d Hd]; succeeds. apply (only_code T W erasure _ known _ _ _ Hd) in Heqo.
  destruct (Safety.type_scalar _ _ _ (SymbolicValues.means_typed _ _ _ _ Hd)) as ([| |b] & -> & _); try easy; [now rewrite erased_scalar, Heqo|].
  rewrite Forall_forall in rest; apply (rest (with_known c (knowing (GenericRules.known c) (Truth v b)))); [destruct b; simpl; auto | now apply knows_scalar | assumption].
Qed.

Lemma divide_sound s chosen : sound (fun c => divide T c s chosen).
Proof.
  unfold divide; intros c cs; destruct question_of as [[v|]|]; try easy. apply narrowing_sound; intros ss all x H ?; succeeds.
  destruct (member x chosen) eqn:Hx; eexists; [split; [now left|] | split; [right; now left|]]; apply filter_In; now rewrite Hx.
Qed.

(** * Between two rules *)

Lemma unknown_evidence_sound W k ts us bs (instance : type -> type) Cs : (forall b, is_bound D b = true -> head (instance b) = head b) ->
  Forall (fun b => is_bound D b = true) bs -> Forall2 (is_argument T W) ts us -> Forall3 (GenericRelation.is_evidence D r Phi h k) us (map instance bs) Cs ->
  Forall2 (denotes W k) (unknown_evidence T ts bs) (Cs ++ reps r us).
Proof.
  intros same Hbs Hts HCs; apply Forall2_app; [|now apply representing_sound]. revert ts us Cs Hts HCs.
  induction Hbs; intros ? ? ? Hts HCs; invert HCs; invert Hts; constructor; eauto. rewrite <- same by assumption; eauto using denotes_coercion, evidence_coercion.
Qed.

Lemma entered_function W k G X A L run : denotes W k G X -> enter_in (definition Phi) G A L = Some run -> Values.function X.
Proof. intros HG H; split; [eauto using denotes_closed | now destruct HG]. Qed.

Lemma give_arguments_sound : sound (give_arguments T).
Proof.
  unfold give_arguments; intros [F [M ts v [[|G] []]|calls aim fg [|[[|G] []] A L]]] cs applies rest W k known lemmas; cbn [work GenericRules.known] in *; try (now destruct v); try easy.
  - intros us E Hts HE; inversion HE as [|? Y ? ? HY hole]; invert hole; subst; destruct v as [v|].
    + intros w Hw; apply reaches_now; split; [eapply denotes_closed; eassumption|]. intros own Cs ws Vs HCs HVs.
      destruct (forallb _ _) eqn:bounds; [|easy]. destruct (evidence_closed _ _ _ _ _ _ _ _ HCs) as [grounds _], (triples_length _ _ _ _ HCs) as [size _].
      cbn [inst_spec own_bounds] in size; rewrite !length_map in size; rewrite size in applies.
      destruct with_types as [F1 xs] eqn:new_types; apply (with_types_sound T erasure _ grounds W) in new_types as (W1 & ? & known1 & Hxs); [|assumption].
      destruct signature_at as [[[bs ps] t]|] eqn:found; [eapply (signature_at_sound T W1 erasure _ _ us own []) in found; eauto using arguments_later | easy].
      rewrite app_nil_r in found; destruct found as (Hbs & Hps & Ht). destruct with_values as [F2 vs] eqn:new_values.
      apply (with_values_sound T erasure _ _ (all_typed _ _ _ _ _ _ _ _ HVs) W1) in new_values as (W2 & ? & known2 & Hvs);
        [| eapply with_bounds_sound; eauto using evidence_meets | eauto using pairs_impl, argument_type].
      assert (later : extends W W2) by eauto using extends_trans. assert (operands : Forall2 (is_value W2) (v :: vs) (w :: ws)) by eauto using value_later.
      rewrite (all_have_values T W2 erasure _ known2 _ _ operands) in applies. destruct enter_in as [run|] eqn:entered; [injection applies as <- | easy].
      eapply (enter_sound T h checked W2 k _ Y _ (tuple (Vs ++ Cs ++ reps r own))) in entered as (N & E & ? & ?); eauto using tl_hole, denotes_later.
      * exists N, E; split; [assumption|]. apply (Forall_inv rest W2 k known2 lemmas _ (fun k => related D r Phi h k _)); [constructor | | apply GenericClosure.related_observation | | assumption].
        -- apply (fg_eval T W2 _ _ _ _ [] (fun e => e)); [split; simpl; eauto using Forall2_app, arguments_later | constructor].
        -- eexists _, [], (fun V => V); simpl; repeat (split; [eauto using argument_type, argument_later|]). intros; now apply GenericClosure.related_values.
      * apply (tuple_sound T h checked), Forall2_app; [eapply images_sound; eauto using arguments_later|].
        apply (unknown_evidence_sound _ _ _ _ _ (fun b => fill own (inst us b))); [now intros [] | now apply Forall_forall, forallb_forall | eauto using arguments_later|].
        now rewrite <- (map_map (inst us) (fill own)).
    + succeeds; apply reaches_now; split; [eauto using entered_function|]. intros w V HV; eapply named_sound in Heqo; eauto.
      destruct (with_value_sound T erasure _ _ _ _ w known Heqo (values_typed _ _ _ _ _ _ _ _ HV)) as (W' & ? & known' & ?).
      eapply (enter_sound T h checked W' k _ Y _ V) in Heqo0 as (N & E & ? & ?); eauto using tl_hole, denotes_later, denotes_at, type_later.
      eapply reaches_after; [eassumption|]. apply (Forall_inv rest W' k known' lemmas); eauto using arguments_later.
  - intros e O ? ? ? ? E U R N X HE ? ? HX _; inversion HE as [|? Y ? ? HY hole]; invert hole; subst.
    destruct HX as [|? ? ? ? moved]; [|now destruct (TLFacts.value_normal Phi _ (proj1 (denotes_closed T h checked _ _ _ _ HY)) _ moved)].
    apply (unfold_tl_sound _ _ applies rest W k known lemmas); auto. apply (tl_give _ _ U _ (fun E => R (App a E))); auto using tl_function.
Qed.

Lemma move_sound : sound (move T).
Proof. repeat apply or_else_sound; auto using move_tl_sound, give_arguments_sound. apply on_pair_sound; intros; now apply move_fg_sound. Qed.

Lemma run_sound : sound (run T).
Proof.
  unfold run; intros c cs H rest; succeeds. eapply repeatedly_sound; [|rewrite Heql; constructor; auto; eapply (on_pair_sound (done T)); eauto using done_sound].
  apply or_else_sound; [apply move_sound|]. repeat apply or_else_sound; auto using unfold_tl_sound; apply on_pair_sound; auto using unfold_fg_sound, write_byte_sound.
Qed.

Lemma apply_rule_sound rule : sound (apply_rule T rule).
Proof.
  destruct rule as [| | |[]| | | | | | | | | | | | | | | | |]; try easy; auto using split_sound, divide_sound, unfold_tl_sound, run_sound; cbn [apply_rule].
  all: auto using split_sound, divide_sound, unfold_tl_sound, run_sound; apply on_pair_sound.
  all: auto using done_sound, unfold_fg_sound, hold_sound, match_sound, recall_sound, fold_sound, cut_sound, merge_sound, skip_sound, print_sound, cast_sound, repeat_sound.
Qed.

End Rules.
