(** A lemma for each rule that takes a case whose function has all its operands. *)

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
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts SubtypingFacts Heads GenericInvariant SymbolFacts RelatingFacts SourceRuns.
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

Lemma calls_later W W' made : extends W W' -> true_calls T W made -> true_calls T W' made.
Proof.
  intros ?; apply Forall_impl; intros [[[m ts] vs] v] (w & ? & us & ws & ? & ? & ?); exists w; simpl in *; eauto 9 using value_later, values_later, arguments_later.
Qed.

Lemma continues_later W W' k j aim G : extends W W' -> j <= k -> continues T h W k aim G -> continues T h W' j aim G.
Proof.
  intros ? ? (t & ws & R & ? & ? & exit & ?); exists t, ws, R; do 3 (split; eauto using type_later, values_later, Nat.le_trans).
  destruct aim_exit; [destruct exit as (? & ? & ? & ?)|]; eauto.
Qed.

Lemma tag_of_sound W k F V U v tag : knows T W F -> denotes W k V U -> tag_of T F V = Some (v, tag) ->
  exists c X, Invariant.means (erased T) W v c /\ U = App (Con (tag (FG.own c))) X /\ closed_value X.
Proof.
  unfold tag_of; intros known HV%(seen_sound T h checked W k F known) H; succeeds.
  - inversion HV as [| | | |? w ? [? Hw] HU| | | | | | | | |]; subst. destruct (well_own _ _ Hw) as (same & ? & _); rewrite same in HU.
    apply values_bare in HU as (_ & _ & X & ? & -> & _); [|assumption]. exists (code T w), X; now rewrite own_code.
  - inversion HV as [| | | | | | | | | |? [| |g us] [? ?]| | |]; try easy; subst. do 2 eexists; split; [eassumption|]; split.
    + simpl FG.own; now rewrite (described_descriptor T W erasure g : described T (_ + g) = g).
    + apply closed_value_tuple, map_rep_closed.
Qed.

Lemma tl_panics_sound W k F run E : knows T W F -> lemmas_hold T h k -> tl_means (denotes W k) run E -> tl_panics T F run = true -> panic E.
Proof.
  unfold tl_panics; intros known lemmas HE; destruct (match run with (_, _) => _ end) eqn:by_tag; [intros _|].
  2: eapply panics_by_sound; eauto using plainly, sight_sound.
  destruct HE as [|V U ? ? HV [| | | |clauses env Us L R _ (_ & HR & _)%(is_tl_context T h checked)| |]]; try easy. apply HR; succeeds.
  destruct (tag_of_sound _ _ _ _ _ _ _ known HV Heqo) as (d & X & Hd & -> & ?); apply (panic_in _ _ [X]); [apply all_values; auto|].
  apply (each_candidate T W erasure F known _ _ _ Hd) in by_tag; clear - by_tag; induction clauses as [|[[x n] B] rest IH]; [reflexivity|].
  cbn [every clause] in *; unfold same_con in by_tag at 1; destruct con_eq_dec; [easy | auto].
Qed.

Lemma promise_sound W F t u g vs ws v w x t' : knows T W F -> is_type T W t u -> Forall2 (is_value W) vs ws -> is_value W v w ->
  promise T F t g vs v = Some (x, t') ->
  exists y u', is_value W x y /\ is_type T W t' u' /\ forall k V, values k u' y V <-> promised T h u g ws k w V.
Proof.
  unfold promise; intros known Ht Hws Hw H; succeeds; [now exists w, u|].
  assert (all : Forall2 (is_value W) (vs ++ [v]) (ws ++ [w])) by auto using Forall2_app. apply value_codes in all as [all _]; [|assumption].
  apply (SymbolicScalars.formula_sound _ W _ (erased_sound _ erasure) (facts_on_sound T W erasure F known _) _ _ _ all) in Heqo as (c & Hc & Hx%literal_value); [|assumption].
  use only_sound in Heqo0 as <-. eapply named_sound in Heqo1; eauto. exists (Literal c); eexists; do 2 (split; [eassumption|]).
  assert (allowed : is_allowed D c = true) by now destruct Hx as [_ Hx]; inversion Hx. intros k V; cbn [promised]; rewrite Hc; split.
  - intros (? & [= <-] & -> & _)%scalar_values; [|now apply andb_prop in allowed]. split; [split; [apply Hw | eauto using has_type_sound] | eauto].
  - intros (_ & ? & [= <-] & ->); now constructor.
Qed.

Lemma promised_typed t g ws k w V : promised T h t g ws k w V -> typed D w t.
Proof. destruct g; simpl; [apply values_typed | tauto | easy]. Qed.

Lemma unless_empty_holds W c v w : Forall holds (unless_empty T [v] c) -> knows T W (known c) -> is_value W v w -> holds c.
Proof. unfold unless_empty; intros H ? ?; erewrite all_have_values in H; eauto. now inversion H. Qed.

Lemma passed_sound W F v w t u x : knows T W F -> is_value W v w -> is_type T W t u -> result_of_passed T F v t = Some x -> is_value W x w /\ below D (own w) u.
Proof.
  intros known Hv [Ht _] (it & Hit & ?)%(found T W erasure F known); succeeds. destruct Hit as (y & u' & ? & ? & [? _] & ?).
  now rewrite (equal_values T W erasure F known v v0 w y), (equal_types T W erasure F known t t0 u u').
Qed.

Lemma can_cast_sound W k F t u w V : knows T W F -> lemmas_hold T h k -> 0 < k -> is_type T W t u -> can_cast T F t = true ->
  values k (own w) w V -> ground D (own w) -> tries Phi (App (Dictionaries.cast D) (tuple [rep u; V])) (below D (own w) u) (values k u w).
Proof.
  unfold can_cast; intros known lemmas ? [Ht Hu] H HV given. destruct casting as [[asserted coerced]|] eqn:own_functions; [|easy].
  destruct candidates as [ds|] eqn:Hds; [apply (candidates_sound T W erasure F known _ _ _ Ht) in Hds | easy].
  destruct (casting_sound _ checked _ _ own_functions) as (shown & rank & helped). destruct u as [| |i us]; try easy.
  apply (in_map (described T)) in Hds; simpl FG.own in Hds; rewrite (described_descriptor T W erasure i : described T (_ + i) = i) in Hds.
  cbv zeta in H; revert H; generalize (called_from T (depth T) (filter (is_interface D) (map (described T) ds)) []); intros used H.
  destruct (every _ (map _ ds)) eqn:clauses; [|easy]. destruct (every _ used) eqn:stored; [|easy].
  apply (proj1 (forallb_forall _ _) clauses) in Hds; pose proof (proj1 (forallb_forall _ _) stored) as each; cbv beta in each.
  assert (methods : forall j s m, In j used -> In s (clause_heads D j) -> is_interface D s = false -> In m (names D j) -> red_rel_decl D r Phi h k m s).
  { intros j s m Hj%each Hs bare Hm; destruct (member j coerced); [|easy]. apply (proj1 (forallb_forall _ _) Hj) in Hs; rewrite bare in Hs.
    apply declared_related; auto. exact (proj1 (forallb_forall _ _) Hs _ Hm). }
  destruct (well_own _ _ (proj1 (values_typed _ _ _ _ _ _ _ _ HV))) as (same & bare & _). rewrite same in HV, given |- *; rewrite shown in *.
  eapply tries_impl; [eapply (CastFacts.cast_tries D rank asserted coerced Phi h (well_formed_source _ erasure) helped k used) with (j := k); eauto | split; auto using below_subtype, subtype_below | auto].
  - intros j Hj%each; apply member_in; now destruct (member j coerced).
  - apply member_in; now destruct (member i asserted).
  - destruct (member i asserted), (is_interface D i); try easy. now apply member_in.
Qed.

Lemma lemma_types_sound W L M ts us bs types t : Forall2 (is_argument T W) ts us -> lemma_types T L M ts = Some (bs, types, t) ->
  Forall2 (is_argument T W) bs (map (inst us) (type_variables M)) /\ Forall2 (is_type T W) types (map (inst us) (variable_types L M)) /\
  is_argument T W t (inst us (result_type M)).
Proof.
  unfold lemma_types; intros Hts H; succeeds. split; [eauto using instances_sound|]. split; [|eauto using instance_sound].
  apply each_some_pairs in Heqo0; induction Heqo0; constructor; eauto using any_instance_sound.
Qed.

(** * In one instance of a case, for one observation *)

Variables (W : world) (k : nat) (F : knowledge) (P : pair) (G : nat -> FGG.exp -> exp -> Prop).
Hypotheses (known : knows T W F) (lemmas : lemmas_hold T h k) (returned : true_calls T W (calls P)).
Hypotheses (observed : observation T h G) (ends : continues T h W k (wanted P) G).

Definition is_enough (cs : option (list case)) :=
  forall all e E, cs = Some all -> Forall holds all -> fg_means T W (fg P) e -> tl_means (denotes W k) (tl P) E -> G k e E.

Lemma goes_on W' F' j fg tl e E : holds (relating F' (with_runs P fg tl)) -> extends W W' -> knows T W' F' -> j <= k ->
  fg_means T W' fg e -> tl_means (denotes W' j) tl E -> G j e E.
Proof. intros H ? ? ? ?; apply (H W' j); simpl; eauto using lemmas_smaller, calls_later, continues_later. Qed.

Lemma after_steps n N e e' E E' : steps (FGG.step D) n e e' -> steps (step Phi) N E E' -> G k e' E' -> G k e E.
Proof. intros; eapply (at_earlier observed); eauto. eapply (at_smaller observed); eauto; lia. Qed.

(** The one case that is left has the same knowledge. *)
Lemma goes_on_here fg tl n N e e' E E' : Forall holds [relating F (with_runs P fg tl)] -> steps (FGG.step D) n e e' -> steps (step Phi) N E E' ->
  fg_means T W fg e' -> tl_means (denotes W k) tl E' -> G k e E.
Proof. intros ?%Forall_inv ? ? ? ?; eapply after_steps, goes_on; eauto using extends_refl. Qed.

Lemma within_contexts L C L' R : fg_context T W L C -> tl_context (denotes W k) L' R -> observation T h (fun j e E => G j (C e) (R E)).
Proof.
  intros HC%is_fg_context HR%(is_tl_context T h checked); [|assumption]. exact (observation_inside D Phi h G C R observed HC HR).
Qed.

Lemma going_on_sound made t u g vs ws L C L' R cs j w V : going_on T F P made t g vs L L' = Some cs -> Forall holds cs ->
  is_type T W t u -> Forall2 (is_value W) vs ws -> fg_context T W L C -> tl_context (denotes W k) L' R -> j <= k ->
  promised T h u g ws j w V -> Forall (fun it => has_returned T W it w) made -> G j (C w) (R V).
Proof.
  unfold going_on; intros H rest Ht Hws HC HR Hj HV arrived.
  destruct (with_value_sound T erasure _ _ _ _ _ known Ht (promised_typed _ _ _ _ _ _ HV)) as (W' & later & known' & Hw).
  rewrite (has_values T W' erasure _ known' _ _ Hw) in H. destruct (promise T (with_value F t) t g vs (next_unknown F)) as [[x t']|] eqn:Hx; [|now destruct g].
  eapply promise_sound in Hx; eauto using type_later, values_later. destruct Hx as (y & u' & ? & ? & same); apply same in HV as HU.
  destruct g; try easy; injection H as <-; apply (Forall_inv rest W' j); simpl; eauto using lemmas_smaller, continues_later, fg_return, fg_context_later, tl_give, denotes_at, tl_context_later.
  all: apply Forall_app; split; [|eapply calls_later; eauto]; apply Forall_map; revert arrived; apply Forall_impl.
  all: intros [[m ts] xs] (us & ys & ? & ? & ?); exists w; simpl; eauto 8 using values_later, arguments_later.
Qed.

(** Match and Fold: calls that go together, and a case for their results. *)
Lemma calls_sound m ts us xs ys t u g vs ws L C L' R cs E : going_on T F P [(m, ts, xs)] t g vs L L' = Some cs -> Forall holds cs ->
  Forall2 (is_argument T W) ts us -> Forall2 (is_value W) xs ys -> is_type T W t u -> Forall2 (is_value W) vs ws ->
  fg_context T W L C -> tl_context (denotes W k) L' R -> go_together T h (promised T h u g ws) k (Node (OCall m us) ys) E ->
  G k (C (Node (OCall m us) ys)) (R E).
Proof.
  intros H rest ? ? ? ? HC HR together.
  apply (together (fun j e E => arrives (FGG.step D) (FGG.writes D) (Node (OCall m us) ys) e -> G j (C e) (R E))); [| |exists 0; constructor].
  - apply (observation_reached (fun j e E => G j (C e) (R E))); eauto using within_contexts.
  - intros; eapply going_on_sound; eauto. constructor; simpl; eauto.
Qed.

Ltac start := intros all e E applies rest He HE.

Lemma done_sound : is_enough (done T F P).
Proof.
  unfold done; start. assert (panics : (need (if fg_panics T F (fg P) then tl_panics T F (tl P) else false) ;; Some []) = Some all -> G k e E).
  { clear applies; intros; succeeds; apply (at_panics observed); eauto using fg_panics_sound, tl_panics_sound. }
  destruct (fg P) as [[| |v] []], (tl P) as [[|V] L]; auto; clear panics. destruct ends as (t & ws & R & Ht & Hws & exit & finally).
  inversion He as [| |? w ? ? Hw HC]; invert HC; inversion HE as [|? U ? R' HU HR]; subst.
  destruct (match L with [] => _ | _ => _ end) eqn:passed; [|easy]. destruct promise as [[x t']|] eqn:Hx; [|easy].
  destruct (promise_sound _ _ _ _ _ _ _ _ _ _ _ known Ht Hws Hw Hx) as (y & u & ? & ? & same). replace (R' U) with (R U).
  { destruct is_related eqn:?; [|easy]. apply finally, same; eauto using is_related_sound. }
  clear applies; succeeds; inversion HR as [| |? ? ? ? HX hole| | | |]; subst; [reflexivity|]. invert HX; invert hole; destruct exit as (? & ? & ? & ->); congruence.
Qed.

Lemma move_fg_sound : is_enough (move_fg T F P).
Proof. unfold move_fg; start; succeeds. use fg_move_sound in Heqo as (n & e' & ? & ?). eapply goes_on_here; eauto using steps_zero. Qed.

Lemma unfold_fg_sound : is_enough (unfold_fg T F P).
Proof.
  unfold unfold_fg; start; succeeds. use at_call_sound in Heqo as (C & us & w & ws & HC & ? & Hw & Hws & ->). use struct_sound in Heqo0 as <-.
  eapply goes_on_here; [eassumption | eapply fg_steps_in, call_step; eauto | apply steps_zero | constructor | eassumption]; auto.
  - constructor; [apply Hw | now apply value_codes in Hws].
  - split; simpl; auto. apply Forall2_app; [now apply value_parts | assumption].
Qed.

Lemma tl_call_sound G0 A L E : tl_call (tl P) = Some (G0, A, L) -> tl_means (denotes W k) (tl P) E ->
  exists R X U, tl_context (denotes W k) L R /\ denotes W k G0 X /\ denotes W k A U /\ E = R (App X U).
Proof. unfold tl_call; intros H; succeeds; apply application_means. Qed.

Lemma receiver_sound f Y V U v : denotes W k f Y -> denotes W k V U -> receiver_in T F f V = Some v ->
  exists m w M, name_in f = Some m /\ is_value W v w /\ entry D r Phi h k (own w) m Y /\ values k (own w) w U /\ lookup D m (head (own w)) = Some M.
Proof.
  intros HY HV H.
  assert (of_struct : forall m s, (arity D s = 0 -> entry D r Phi h k (TNamed s []) m Y) ->
    (_ <- lookup D m s ;; t <- named T s [] ;; decode T (Relating.judge_within T (depth T)) F t None V) = Some v ->
    exists w M, is_value W v w /\ entry D r Phi h k (own w) m Y /\ values k (own w) w U /\ lookup D m (head (own w)) = Some M).
  { clear H; intros m s related H; succeeds. eapply named_sound in Heqo0; eauto. use decode_sound in H as (w & ? & HU).
    destruct Heqo0 as [_ (_ & ? & _)%formed_named], (method_formed D (well_formed_source _ erasure) _ _ _ Heqo) as [bare _].
    exists w; rewrite (values_own _ _ _ _ _ _ _ _ _ HU bare); eauto 7. }
  destruct HY as [| |m s| | | |x m w Y Hw HY|m s| | | | | |]; try easy; cbn [receiver_in] in H; exists m; simpl name_in.
  - destruct is_declared eqn:?; [|easy]. apply of_struct in H as (w & M & ?); eauto using name_entry.
  - clear of_struct; destruct for_each eqn:each; [eapply for_each_sound in each; eauto; cbv beta in each | easy]. destruct lookup as [M|] eqn:HM; [|easy].
    destruct (match seen T F V with Inner _ => _ | _ => _ end) eqn:given; [|clear given]; succeeds.
    + apply same_term_eq in given as <-; eapply seen_sound in HV; eauto. rewrite Heqs in HV; inversion HV as [| | | |? y ? Hy| | | | | | | | |]; subst.
      rewrite (one_value T W erasure _ _ _ Hy Hw) in *; eauto 8.
    + eapply own_type_sound in Heqo; eauto. use decode_sound in H as (y & ? & HU). destruct (well_own _ _ (proj2 Hw)) as (same & bare & _).
      exists y, M; replace (own y) with (own w); auto 6. rewrite same in HU; now rewrite (values_own _ _ _ _ _ _ _ _ _ HU bare).
  - apply of_struct in H as (w & M & ?); eauto.
Qed.

Lemma hold_sound : is_enough (hold T F P).
Proof.
  unfold hold; start; succeeds. destruct (tl_call_sound _ _ _ _ Heqo HE) as (R & Y & U & HR & HY & HU & ->).
  destruct (receiver_sound _ _ _ _ _ HY HU Heqo0) as (m & w & M & ? & ? & related & HV & HM).
  destruct (Nat.eq_dec k 0) as [zero|]; [rewrite zero; exact (from_zero observed)|]. replace k with (S (k - 1)) in related, HV by lia.
  destruct (entry_ready _ _ _ _ _ _ _ _ _ _ related HV HM) as (N & X & HX & ? & ?); replace (S (k - 1)) with k in * by lia.
  eapply (at_earlier observed); [apply steps_zero | eapply steps_inside; eauto using plainly|].
  assert (lower : k - count h 0 N <= k) by lia. eapply goes_on; [exact (Forall_inv rest) | apply extends_refl | assumption..|].
  constructor; [econstructor|]; eauto using denotes_later, tl_context_later, extends_refl.
  do 4 (split; eauto using entry_monotone, values_monotone). split; [assumption|]. rewrite <- (same_target _ checked) in HX.
  eapply (Observations.steps_closed _ (erased_sound _ erasure)), closed_app; [exact HX | eapply denotes_closed; eassumption..].
Qed.

Lemma awaits_sound m v w f X : is_value W v w -> denotes W k f X -> awaits_arguments T F m v f = true -> ready D r Phi h k m w X.
Proof.
  intros Hv HX H; destruct f as [|[|V env] B| | | | | | |f [|A []] [|u []]| | | | | | |]; try easy; cbn [awaits_arguments] in H.
  2: use held_sound in H as (? & ? & held); apply held.
  inversion HX as [|? ? ? all| | | | | | | | | | | |]; inversion all as [|? U ? Us HU HUs]; subst. succeeds; use struct_sound in Heqo as <-.
  eapply is_inside_sound in H; eauto. eapply is_applied_sound in Heqb; eauto; [|now apply value_parts]. destruct Heqb as (M & HM & takes).
  eapply taken_ready; [apply Hv | eassumption|]. intros j Hj; destruct (lookup_some _ _ _ _ HM) as (_ & same & _).
  specialize (takes j Hj w U); rewrite same, <- (proj1 (well_own _ _ (proj2 Hv))) in takes.
  eapply reached in takes; [apply takes | apply lambda_steps; eauto using all_denote_closed, denotes_closed | constructor | now intros ? [] | eapply values_monotone; eauto; lia].
Qed.

Lemma all_related_sound ts us : Forall2 (is_argument T W) ts us -> forall vs ws Vs Us, Forall2 (is_value W) vs ws -> Forall2 (denotes W k) Vs Us ->
  length ts = length vs -> all2 (fun '(t, v) => is_related T (judge_within T (depth T)) F t v) (combine ts vs) Vs = true -> Forall3 (values k) us ws Us.
Proof.
  induction 1; intros ? ? ? ? [] [] [=] all; try easy; constructor; apply andb_prop in all as []; eauto using is_related_sound, argument_type.
Qed.

Lemma match_sound : is_enough (match_calls T F P).
Proof.
  unfold match_calls; start; succeeds. destruct (tl_call_sound _ _ _ _ Heqo0 HE) as (R & X & U & HR & HX & HU & ->).
  use at_call_sound in Heqo as (C & us & w & ws & HC & Hus & Hw & Hws & ->). use signature_sound in Heqo1 as (Q & HQ & Hbs & Hps & Ht).
  use items_sound in Heqo2 as (Us & -> & HUs). pose proof (pairs_at _ _ _ (length l0) HUs) as [first later].
  eapply awaits_sound in Heqb; eauto. eapply all_related_sound in Heqb0; eauto. use is_evidence_sound in Heqb1 as (Cs & same & ?).
  eapply (calls_sound _ _ _ _ (w :: ws) _ _ Result [] []); eauto using argument_type. rewrite <- (firstn_skipn (length l0) Us), same.
  apply (HalfFacts.observe _ _ _ Phi h (fun k => values k _) (values_monotone D r Phi h _)); now apply Heqb.
Qed.

Lemma recall_sound number : is_enough (recall T number F P).
Proof.
  unfold recall; start. destruct at_call as [[[[[m ts] v] vs] L]|] eqn:call; [|easy]. destruct nth_error as [[[[n ts'] xs] x]|] eqn:earlier; [|easy].
  use at_call_sound in call as (C & us & w & ws & HC & Hus & Hw & Hws & ->).
  apply nth_error_In, in_rev, (proj1 (Forall_forall _ _) returned) in earlier as (y & Hy & us' & ys & Hus' & Hys & arrived); simpl in Hy.
  assert (operands : Forall2 (is_value W) (v :: vs) (w :: ws)) by auto. revert operands applies; generalize (v :: vs) (w :: ws); intros zs zs' Hzs applies; succeeds.
  eapply all_equal_types in Heqb1; eauto. eapply all_equal_values in Heqb0; eauto; subst. destruct arrived as [i ?].
  - intros ? ? ? ? run; apply (quiet_is_silent _ _ (printers_sound _ checked) _ _ _ _ _ run), andb_true_intro; split; [|assumption].
    apply (all_well_quiet D). now apply (value_codes T W erasure) in Hzs.
  - eapply goes_on_here; [eassumption | eapply fg_steps_in; eassumption | apply steps_zero | now constructor | assumption].
Qed.

Lemma places_sound x p : forall V U, denotes W k V U -> Forall (fun it => exists U, denotes W k (snd it) U) (places_of T F x p V).
Proof.
  assert (all : forall ps, Forall (fun p => forall V U, denotes W k V U -> Forall (fun it => exists U, denotes W k (snd it) U) (places_of T F x p V)) ps ->
    forall Vs Us, Forall2 (denotes W k) Vs Us -> Forall (fun it => exists U, denotes W k (snd it) U) (concat (zip_with (places_of T F x) ps Vs))).
  { induction 1; intros ? ? []; simpl; try apply Forall_app; eauto. }
  induction p as [[| | |c ps|ps B| | |y [] w| | | |] IH] using SymbolicValues.shape_induction; intros V U HV; cbn [places_of]; try constructor.
  - eapply spelled_out_sound in HV; eauto. destruct spelled_out; try constructor; invert HV; eauto.
  - destruct V; try constructor; invert HV; eauto.
  - destruct (x =? y); eauto.
Qed.

Lemma accumulators_sound L p f X A U : denotes W k f X -> denotes W k A U -> forall xs ts vs, all_some (accumulator T F L p f A) xs ts = Some vs ->
  exists ws, Forall2 (is_value W) vs ws.
Proof.
  intros HX HU; induction xs as [|x xs IH]; intros [|t ts] vs H; simpl in H; succeeds; eauto. apply IH in Heqo0 as [ws ?].
  enough (exists w, is_value W t0 w) as [w ?] by eauto. apply first_some_in in Heqo as ([w V] & Hin & H').
  assert (exists Y, denotes W k V Y) as [Y HV].
  { apply in_app_or in Hin as [Hin|Hin]; (eapply Forall_forall in Hin; [|eapply places_sound; eassumption]); exact Hin. }
  succeeds; [|use decode_inner_sound in H' as (? & ? & _); eauto | invert HV; eauto].
  unfold decode in H'; destruct (match V with At _ _ => _ | _ => _ end) eqn:given; [|clear given]; succeeds; [invert HV; eauto|].
  use reads in Heqo0 as (? & ? & _); eauto.
Qed.

Lemma fold_sound number : is_enough (fold T number F P).
Proof.
  unfold fold; start. destruct at_call as [[[[[m ts] v] vs] L]|] eqn:call; [|easy]. destruct tl_call as [[[f A] L']|] eqn:application; [|easy].
  destruct (tl_call_sound _ _ _ _ application HE) as (R & X & U & HR & HX & HU & ->). use at_call_sound in call as (C & us & w & ws & HC & Hus & Hw & Hws & ->).
  destruct nth_error as [claim|] eqn:listed; [apply nth_error_In, (lemmas k _ (le_n _)) in listed | easy].
  destruct (N.eqb_spec (of_name claim) m) as [<-|]; [|easy]. destruct is_struct_of eqn:own_struct; [eapply is_struct_sound in own_struct; eauto | easy].
  unfold instance_of in applies; destruct lookup as [M|] eqn:HM; [specialize (listed _ HM) | easy]. destruct of_argument as [p|]; [|easy].
  assert (Hts : Forall2 (is_argument T W) (arguments_of T F v (of_receiver claim) ++ ts) (arguments (own w) ++ us)).
  { rewrite <- own_struct; apply Forall2_app; [now apply value_parts | assumption]. }
  destruct lemma_types as [[[bs types] t]|] eqn:found; [destruct (lemma_types_sound _ _ _ _ _ _ _ _ Hts found) as (Hbs & Htypes & Ht) | easy].
  destruct all_some as [xs|] eqn:Hxs; [destruct (accumulators_sound _ _ _ _ _ _ HX HU _ _ _ Hxs) as [more Hmore] | easy].
  assert (operands : Forall2 (is_value W) (v :: vs) (w :: ws)) by auto. pose proof (Forall2_app operands Hmore) as Hall.
  destruct (all2 (meets T F) _ _) eqn:met; [eapply meets_sound in met; eauto | easy]. destruct (all2 (has_type T F) _ _) eqn:typed; [eapply have_types in typed; eauto | easy].
  destruct (all2 (Rules.is_match _ _) _ _) eqn:matching; [|easy]. destruct (fits _ _ _ _ (of_function claim) _) eqn:first; [|easy]. destruct (fits _ _ _ _ p _) eqn:second; [|easy].
  pose proof (combined_operands T h checked W _ _ _ _ _ _ (map head (type_variables M)) Hall Htypes typed Hts).
  eapply calls_sound; eauto using argument_type. apply (listed w ws more us); eauto using fits_sound.
  - split; [now apply argument_codes in Hts | assumption].
  - eapply (Cases.all_match_sound _ (erased_sound _ erasure)), matching; [eapply facts_on_sound; eauto | now apply value_codes].
Qed.

(** The inner case relates [e] to the expression [E] at which TL waits, for any observation that holds
    when TL goes on in the context [L] with a related result. *)
Lemma joined_sound run t u exit inner L e whole : joined F P run t exit = Some (inner, L) -> holds inner -> is_type T W t u ->
  fg_means T W run e -> tl_means (denotes W k) (tl P) whole ->
  exists L' R R' E, whole = R E /\ tl_context (denotes W k) L' R /\ tl_context (denotes W k) L R' /\
    forall O, observation T h (fun k e E => O k e (R E)) -> (forall j w V, j <= k -> values j u w V -> O j w (R' V)) -> O k e (R E).
Proof.
  unfold joined; intros H proved Ht He HE; destruct cut_out as [[alone L0]|] eqn:cut; [injection H as <- <- | easy].
  destruct (cut_out_sound _ _ _ _ _ _ _ cut HE) as (L' & R & E & -> & HR & inside); exists L', R; destruct exit.
  - destruct inside as (V & X & -> & HX & inside), (with_unknown_sound T erasure W F FG.unbound X known) as (W' & later & known' & newest).
    exists (fun E => R (App X E)), E; do 3 (split; eauto using tl_function). intros O HO finally.
    refine (proved W' k known' lemmas e _ _ _ HO _ E _); simpl; eauto using calls_later, fg_means_later.
    + exists u, [], (App X); simpl; eauto 9 using type_later.
    + apply inside; eauto using denotes_later, denotes_exit, denotes_closed.
  - destruct inside as [-> inside]; exists R, E; do 3 (split; auto). intros O HO finally.
    refine (proved W k known lemmas e _ returned He HO _ E inside). exists u, [], (fun V => V); simpl; auto.
Qed.

Lemma cut_sound exit : is_enough (cut T exit F P).
Proof.
  unfold cut; start. destruct (fg P) as [[|o vs env|] L]; try easy. destruct fg_asks; [|easy]. destruct tl_asks; [|easy].
  destruct (match o with OAssert _ => _ | _ => _ end) as [t|] eqn:Ht; [|easy].
  assert (exists u, is_type T W t u) as [u Hu] by (clear applies; succeeds; eauto using named_sound). clear Ht; succeeds.
  apply Forall_cons_iff in rest as [inner outer]. inversion He as [|? ? ? ws ts us ? C Hws Henv HC|]; subst.
  destruct (joined_sound _ _ _ _ _ _ _ _ Heqo0 inner Hu (fg_apply T W o _ _ _ _ _ _ _ Hws Henv (fg_hole T W)) HE) as (L' & R & R' & E0 & -> & ? & ? & by_inner).
  apply (by_inner (fun k e E => G k (C e) E)); [eapply within_contexts; eassumption|]. intros; eapply (going_on_sound [] _ _ Result [] []); eauto.
Qed.

Lemma merge_sound t exit : is_enough (merge T t exit F P).
Proof.
  unfold merge, subject_of; start; succeeds. apply Forall_cons_iff in rest as [inner outer%Forall_inv].
  match goal with meant : is_meant T F ?v = true, what : sort_of T F ?v = _ |- _ =>
    apply (meant_sound T W erasure F known) in meant as [d Hd]; apply (sort_sound T W erasure F known _ _ _ Hd) in what as (w & _ & -> & Hw & _) end.
  eapply any_instance_sound in Heqo0; eauto. pose proof (well_value _ _ Hw) as is_value.
  destruct (joined_sound _ _ _ _ _ _ _ _ Heqo1 inner Heqo0 (fg_return T W _ w _ _ (conj Hd Hw) (fg_hole T W)) HE) as (L' & R & R' & E0 & -> & HR & ? & by_inner).
  rewrite <- (Nat.sub_0_r k); apply (by_inner (fun k x E => x = w -> G (k - 0) e E)); [| |reflexivity].
  - apply (observation_beside (fgg_language D)); eauto using FGGFacts.value_normal, is_tl_context; unfold FGG.panic, FGG.writes, FGG.value in *; congruence.
  - intros j ? V ? ? ->; rewrite Nat.sub_0_r; eapply goes_on; eauto using extends_refl.
    constructor; [eapply denotes_at; eauto; now split | eauto using tl_context_later, extends_refl].
Qed.

(** TL's text is [x]. *)
Lemma at_prints_sound i t v env L j V u L' e E : at_prints T F P = Some (i, t, v, env, L, (j, V, u, L')) ->
  fg_means T W (fg P) e -> tl_means (denotes W k) (tl P) E ->
  exists C R w x U ts us, fg_context T W L C /\ tl_context (denotes W k) L' R /\ is_value W v w /\ is_value W u x /\ denotes W k V U /\ is_scope T W env ts us /\
    e = C (Node (OPrim (PPrint i) t) [w]) /\ E = R (App (Op (PPrint j)) U) /\ forall j, TL.primitive (PPrint j) U = FGG.primitive (PPrint j) [x].
Proof.
  unfold at_prints; intros H He HE; succeeds. inversion He as [|? ? ? ? ts us ? C Hws|]; inversion Hws as [|? w ? ? ? none]; invert none.
  inversion HE as [|? U ? ? HU HR]; inversion HR as [| | | | |? ? R0|]; subst. use tl_operands_sound in Heqo as (xs & Hxs & same).
  inversion Hxs as [|? x ? ? ? none]; invert none; subst. exists C, R0, w, x, U, ts, us; auto 10.
Qed.

Lemma byte_written L C L' R v s i j t U b n : fg_context T W L C -> tl_context (denotes W k) L' R -> is_value W v (Literal (LString s)) -> value U ->
  nth_error s i = Some b -> TL.primitive (PPrint j) U = Writes b (PPrint (S j)) ->
  G (n - 1) (C (Node (OPrim (PPrint (S i)) t) [Literal (LString s)])) (R (App (Op (PPrint (S j))) U)) ->
  G n (C (Node (OPrim (PPrint i) t) [Literal (LString s)])) (R (App (Op (PPrint j)) U)).
Proof.
  intros HC HR _ ? Hb ?; apply (at_writes (within_contexts _ _ _ _ HC HR) n b); [unfold FGG.writes; cbn; now rewrite Hb | now apply tl_write].
Qed.

Lemma print_sound : is_enough (print T F P).
Proof.
  unfold print; start; succeeds. destruct (at_prints_sound _ _ _ _ _ _ _ _ _ _ _ Heqo He HE) as (C & R & w & x & U & _ & _ & HC & HR & Hw & Hx & HU & _ & -> & -> & same).
  eapply equal_values in Heqb1; eauto; subst x. eapply is_struct_sound in Heqb; eauto. destruct (well_own _ _ (proj2 Hw)) as [own_type _]; rewrite Heqb in own_type.
  destruct (typed_scalar _ _ _ _ Heqb0 (proj2 Hw) own_type) as ([|text|] & -> & [=] & _). destruct (denotes_closed T h checked _ _ _ _ HU) as [? _].
  clear He HE Heqo; match goal with |- G _ (C (Node (OPrim (PPrint ?i) _) _)) _ => generalize (le_n k), i; generalize k at 1 3 as j end.
  induction j as [|j IH]; intros Hj i; [exact (from_zero observed)|]. specialize (same i); cbn in same; destruct (nth_error text i) eqn:Hi.
  - eapply byte_written; eauto. simpl; rewrite Nat.sub_0_r; apply IH; lia.
  - eapply (at_smaller observed k), Hj. eapply goes_on_here; [eassumption | eapply contracts_in; eauto; cbn; now rewrite Hi | | constructor; eassumption|].
    + eapply steps_inside, steps_one, tl_prim; eauto using plainly.
    + constructor; auto using scalar_sound.
Qed.

Lemma write_byte_sound : is_enough (write_byte T F P).
Proof.
  unfold write_byte; start. destruct at_prints as [[[[[[i t] v] env] L] [[[j V] u] L']]|] eqn:prints; [|easy].
  destruct (at_prints_sound _ _ _ _ _ _ _ _ _ _ _ prints He HE) as (C & R & w & x & U & ts & us & HC & HR & Hw & Hx & HU & ? & -> & -> & same).
  destruct (literal_of F v) as [[|a|]|] eqn:Ha; try easy. destruct (literal_of F u) as [[|b|]|] eqn:Hb; succeeds.
  use literal_sound in Ha as ->. use literal_sound in Hb as ->.
  eapply byte_written; [eassumption.. | eapply denotes_closed; eassumption | eassumption | rewrite same; cbn; now rewrite Heqo0|].
  eapply (at_smaller observed k); [|lia]. eapply goes_on_here; [eassumption | apply steps_zero | apply steps_zero | |].
  - apply (fg_apply T W (OPrim _ _) _ _ _ ts us); auto.
  - apply (tl_give _ _ U _ (fun E => R (App (Op _) E))); auto using tl_operands_of.
Qed.

Lemma tried E (Q : Prop) V e : tries Phi E Q V -> forall L R, tl_context (denotes W k) L R -> (~ Q -> FGG.panic D e) ->
  (Q -> forall U, V U -> G k e (R U)) -> G k e (R E).
Proof.
  intros [[? (N & U & ? & ?)]|[? (N & U & ? & ?)]] L R HR fails passes; (eapply after_steps; [apply steps_zero | eapply steps_inside; eauto using plainly|]); auto.
  apply (at_panics observed); auto. now apply (is_tl_context T h checked _ _ _ _ HR).
Qed.

Section Casts.
Variables (A B : symbol) (X Y : exp) (L : list tl_frame) (R : exp -> exp) (e : FGG.exp) (cs : list case).
Hypotheses (first : denotes W k A X) (second : denotes W k B Y) (HR : tl_context (denotes W k) L R) (He : fg_means T W (fg P) e).
Hypotheses (rest : Forall holds cs) (positive : 0 < k).

Lemma together_sound : cast_together T F P A B L = Some cs -> G k e (R (App (Dictionaries.cast D) (tuple [X; Y]))).
Proof.
  unfold cast_together; intros H; destruct at_assertion as [[[v t] L0]|] eqn:asserts; [|easy]. use at_assertion_sound in asserts as (C & w & u & HC & Hw & Ht & passes & fails).
  destruct represents eqn:shown; [use represents_sound in shown as -> | easy]. destruct is_related_inside eqn:HY; [eapply is_inside_sound in HY; eauto | easy].
  destruct for_each eqn:given; [eapply own_ground in given; eauto | easy]. destruct can_cast eqn:able; [|easy].
  eapply tried; [eapply can_cast_sound; eassumption | eassumption | auto|]. intros Hu U HU; destruct fg_panics eqn:panics.
  { eapply fg_panics_sound, FGGFacts.panic_normal in panics; eauto. specialize (passes Hu); inversion passes as [|? ? ? ? moved]; now destruct (panics _ moved). }
  injection H as same; rewrite <- same in rest. destruct (with_value_sound T erasure _ _ _ _ w known Ht (conj (proj2 Hw) Hu)) as (W' & later & known' & ?).
  assert (knows T W' (finding_that (with_value F t) (Passed v t (next_unknown F)))) by (apply knows_more; simpl; eauto 9 using value_later, type_later).
  eapply after_steps; [auto | apply steps_zero|]. eapply goes_on; [eapply unless_empty_holds | ..];
    eauto using fg_return, fg_context_later, tl_give, denotes_at, type_later, tl_context_later.
Qed.

Lemma alone_sound : cast_alone T F P A B L = Some cs -> G k e (R (App (Dictionaries.cast D) (tuple [X; Y]))).
Proof.
  unfold cast_alone; intros H; destruct decode_inner as [v|] eqn:Hv; [use decode_inner_sound in Hv as (w & Hw & HY) | easy].
  destruct type_in as [t|] eqn:Ht; [use type_in_sound in Ht as (u & Ht & ->) | easy]. set (x := match result_of_passed T F v t with Some x => x | None => v end) in H.
  assert (is_value W x w) by (unfold x; destruct result_of_passed eqn:?; [eapply passed_sound|]; eassumption). clearbody x.
  destruct for_each eqn:given; [eapply own_ground in given; eauto | easy]. destruct has_type eqn:Hu; [eapply has_type_sound in Hu; eauto | easy].
  destruct can_cast eqn:able; [injection H as same; rewrite <- same in rest | easy].
  eapply tried; [eapply can_cast_sound; eassumption | eassumption | easy|]. intros _ U ?; eapply goes_on_here; eauto using steps_zero, tl_give, denotes_at.
Qed.

Lemma in_parts_sound found : casting T = Some found -> cast_in_parts T F P A B L = Some cs -> G k e (R (App (same D) (tuple [X; Y]))).
Proof.
  destruct found as [asserted coerced]; intros (_ & rank & helped)%(casting_sound _ checked); unfold cast_in_parts; intros H.
  destruct (type_in T F A) as [a|] eqn:Ha; [use type_in_sound in Ha as (t & Ha & ->) | easy]. destruct (type_in T F B) as [b|] eqn:Hb; [use type_in_sound in Hb as (u & Hb & ->) | easy].
  destruct (is_ground T F a) eqn:Ht; [use ground_type in Ht as [_ Ht] | easy]. destruct (is_ground T F b) eqn:Hu; [use ground_type in Hu as [_ Hu] | easy].
  destruct panics_unless_equal eqn:premise; [injection H as same; rewrite <- same in rest | easy]. pose proof (says_equal T W _ _ _ _ Ha Hb) as asked.
  eapply tried; [eapply (CastFacts.same_tries D rank asserted coerced Phi helped); eapply (scoped_more D 0 0); eauto; lia | eassumption | |].
  - intros other; unfold panics_unless_equal in premise; destruct fg_panics eqn:?; [eauto using fg_panics_sound|].
    destruct (is_yes (decide T F _)) eqn:yes; [destruct (other (yes_sound T W erasure _ _ _ known asked yes))|].
    destruct at_assertion as [[[v to] L0]|] eqn:asserts; [|easy]. use at_assertion_sound in asserts as (C & w & x & _ & Hw & Hx & _ & fails).
    destruct own_type_of as [o|] eqn:Ho; [eapply own_type_sound in Ho; eauto | easy]. destruct for_each eqn:given; [|easy].
    apply fails; [eauto using own_ground | intros passes]. destruct (suppose_sound T W erasure F [Within o to] known) as (F' & found & known').
    { repeat constructor; eexists; split; [constructor|]; eassumption. }
    rewrite found in premise; exact (other (yes_sound T W erasure _ _ _ known' asked premise)).
  - intros ? U ?; destruct (suppose_sound T W erasure F [Equal a b] known) as (F' & found & known'); [repeat constructor; now exists (t = u)|].
    rewrite found in rest; eapply (goes_on W F'); [exact (Forall_inv rest) | ..]; eauto using extends_refl, tl_give, denotes_any.
Qed.

End Casts.

Lemma cast_sound : is_enough (cast T F P).
Proof.
  unfold cast; start. destruct casting eqn:own_functions; [|easy]. destruct tl_call as [[[f A] L]|] eqn:application; [|easy].
  destruct (tl_call_sound _ _ _ _ application HE) as (R & X & U & HR & HX & HU & ->). destruct (Nat.eq_dec k 0) as [zero|]; [rewrite zero; exact (from_zero observed)|].
  destruct f; try easy; invert HX. destruct items as [[|V1 [|V2 []]]|] eqn:HVs; try easy. use items_sound in HVs as (Us & -> & both).
  inversion both as [|? U1 ? ? ? one]; inversion one as [|? U2 ? ? ? none]; invert none; subst. assert (0 < k) by lia.
  unfold or_else in applies; succeeds; [eapply (together_sound V1 V2) | eapply (alone_sound V1 V2) | eapply (in_parts_sound V1 V2)]; eassumption.
Qed.

Lemma repeat_sound : is_enough (repeat T F P).
Proof.
  unfold repeat; start; succeeds. use at_assertion_sound in Heqo as (C & w & u & HC & Hw & Ht & passes & _). use passed_sound in Heqo0 as [? ?].
  eapply goes_on_here; [eassumption | now apply passes | apply steps_zero | now constructor | assumption].
Qed.

Lemma skip_sound : is_enough (skip T F P).
Proof.
  unfold skip; start; succeeds. use at_call_sound in Heqo as (C & us & w & ws & HC & Hus & Hw & Hws & ->). use signature_sound in Heqo0 as (Q & HQ & Hbs & Hps & Ht).
  apply member_in, (returns_sound _ checked) in Heqb2. destruct (Heqb2 w Q us ws) as (i & y & ? & Hy); eauto using has_method_of_sound, meets_sound.
  all: try solve [apply Hw | now apply argument_codes in Hus | eapply have_types; eauto using pairs_impl, argument_type].
  destruct (with_value_sound T erasure _ _ _ _ y known (argument_type T W erasure _ _ Ht) Hy) as (W' & ? & ? & ?).
  eapply after_steps; [eapply fg_steps_in; eauto | apply steps_zero|]. eapply goes_on; [eapply unless_empty_holds | ..]; eauto using fg_return, fg_context_later, tl_means_later.
Qed.

End Rules.
