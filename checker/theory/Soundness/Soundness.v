(** A lemma for each rule of Rules.v: if the cases that it leaves hold, so does the one it was given. *)

From Coq Require Import List Arith NArith Bool Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TypingFacts TLFacts PatternFacts MatchingFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Translation Require Import Closure Calls.
From Featherstep.Checker Require Import Certificate Symbolic Rules.
From Featherstep.Soundness Require Import Followed Invariant Safety Observations SymbolicValues SymbolicScalars SymbolicRuns Cases.
Import ListNotations.

Section Soundness.
Variables (T : theory) (h : half).
Hypothesis checked : sound_theory T.
Notation D := (source T).
Notation Phi := (target T).
Notation related := (related (forms T) D Phi h).
Notation values k := (values (forms T) D (entry_at (forms T) D Phi h k)).
Notation means := (means T).
Notation denotes := (denotes T h).
Notation claim := (claim T h).
Notation holds := (holds T h).
Notation sound := (is_sound holds).

(** Starts the proof of a rule, in a situation [here]. The cases that it leaves are [rest]. *)
Ltac start := intros c cs applies rest W k here; pose proof here as [size facts returned lemmas].

(** The one case that is left has the same knowledge, so its claim is true at index [j] here. *)
Ltac left_at j :=
  match goal with rest : Forall _ [_], here : situation _ _ ?W ?k _ |- _ =>
    apply only in rest; specialize (rest W j (same_situation _ _ W k j _ _ _ _ _ here ltac:(lia)))
  end.

Lemma done_sound : sound (done T).
Proof.
  unfold done; start; unfold Invariant.claim; succeeds; intros e E He HE G HG ends.
  all: inversion He as [| |? w ? ? Hw HC]; invert HC; inversion HE as [|? U ? ? HU HR]; invert HR; subst.
  all: apply (at_smaller HG k); [|lia].
  - apply ends; eauto using is_related_sound.
  - destruct ends as (ws & Hws & ends), (promise_sound _ _ _ checked facts h _ _ _ _ _ _ _ _ Hws Hw Heqo) as (x & ? & same).
    apply ends, same; eauto using is_related_sound.
  - destruct ends as (u & X & ? & ends). match goal with exit : denotes _ _ (Exit _) _ |- _ => invert exit end.
    match goal with hole : tl_context _ [] _ |- _ => invert hole end. replace F with X by congruence; eauto using is_related_sound.
Qed.

Lemma done_panics_sound : sound (done_panics T).
Proof.
  unfold done_panics; start; unfold Invariant.claim; succeeds.
  - intros e E ? ? G ? _; eapply at_panics; eauto using fg_panics_sound, tl_panics_sound.
  - intros e e' ws R E He He' ? ? ? G ? _; eapply fg_panics_sound in He, He'; eauto.
    eapply stand_in_panics; eauto using is_tl_context. destruct h; simpl; lia.
Qed.

Lemma fg_asks_means W F run q e : true_facts T W F -> fg_asks T F run = Some q -> fg_means T W run e -> has_meaning T W q.
Proof.
  unfold fg_asks, asked; intros facts H He; destruct He as [|? ? ? ? ? ? ? Hvs|]; cbn [fst] in H; try easy.
  succeeds; try solve [invert Hvs; eauto using condition_means; simpl; eauto].
  pose proof (primitive_at_sound _ _ _ checked facts p t _ _ Hvs) as asks; now rewrite Heqv in asks.
Qed.

Lemma unknown_type_means W k F V U q : true_facts T W F -> denotes W k V U -> unknown_type T F V = Some q -> has_meaning T W q.
Proof. unfold unknown_type; intros facts HV%(spelled_out_sound _ _ checked _ _ _ _ _ facts) H; succeeds; invert HV; simpl; eauto. Qed.

Lemma tl_asks_means W k F run q E : true_facts T W F -> lemmas_hold T h k -> tl_asks T F run = Some q ->
  tl_means (denotes W k) run E -> has_meaning T W q.
Proof.
  unfold tl_asks, asked; intros facts lemmas H HE; destruct HE as [|V U [|[| | | |p|] K] ? HV]; try easy.
  - destruct negb; [eauto using unknown_type_means | easy].
  - pose proof (tl_primitive_sound _ _ checked _ _ _ facts lemmas p _ _ HV) as asks.
    destruct tl_primitive; [| |injection H as <-; now destruct asks as (? & _ & ?) |]; succeeds.
    all: destruct (items_sound _ _ checked _ _ _ _ _ _ facts HV Heqo) as (Us & _ & HUs).
    all: apply first_some_in in H as (X & [i Hi]%In_nth_error & ?); destruct (pairs_left _ _ _ _ _ HUs Hi) as (? & _ & ?).
    all: eauto using unknown_type_means.
  - destruct decode eqn:decoded; [injection H as <- | eauto using unknown_type_means].
    destruct (decode_sound _ _ checked _ _ lemmas _ _ _ _ _ facts HV decoded) as (w & ? & _); eauto using condition_means.
Qed.

(** The value that a side asks about is in that side's run, so it has a meaning. *)
Lemma question_means W k c s q : situation T h W k c -> question_of T c s = Some q -> (has_meaning T W q -> claim W k c) -> claim W k c.
Proof.
  intros [_ facts _ lemmas] asks rest; destruct s.
  - assert (found : forall e, fg_means T W (fg c) e -> has_meaning T W q).
    { simpl in asks; intros e He; succeeds; eauto using fg_asks_means.
      edestruct fg_call_means as (_ & ? & _ & _ & ? & _); simpl; eauto. }
    simpl in asks; unfold has_receiver, Invariant.claim in *; destruct (tl c); try easy; intros e; intros; eapply rest; eauto.
  - assert (found : forall run E, tl_means (denotes W k) run E ->
      match run with (Give _, Function (Entry v _) :: _) => Some (WhichType v) | _ => tl_asks T (known c) run end = Some q ->
      has_meaning T W q).
    { clear asks; intros run E HE H; succeeds; try easy; eauto using tl_asks_means.
      apply application_means in HE as (_ & ? & _ & _ & HG & _); invert HG; simpl; eauto. }
    unfold question_of, tl_run_of, Invariant.claim in *; destruct (tl c) as [run|run|run|run].
    1-3: intros ? E; intros; eapply rest; eauto; apply (found run E); auto; destruct run as [[] [|[|[]| | | |]]]; exact asks.
    intros ? e'; intros; eapply rest; eauto using fg_asks_means.
Qed.

Lemma knowing_sound W k c fact : situation T h W k c -> true_fact T W fact -> holds (knowing c fact) -> claim W k c.
Proof. intros [] ? H; apply (H W k); split; simpl; auto; now constructor. Qed.

Lemma split_sound s : sound (fun c => split T c s).
Proof.
  unfold split; start; succeeds; eapply question_means; eauto; intros [w Hw]; rewrite Forall_forall in rest.
  - apply (knowing_sound _ _ _ (Among v [own w])); simpl; eauto. apply rest, (in_map (fun own => knowing c (Among v [own]))).
    eauto using types_sound.
  - eapply is_struct_own in Heqb as is_bool; eauto.
    destruct (type_scalar _ _ _ (means_typed _ _ _ _ Hw)) as ([| |b] & -> & _); try easy; [congruence|].
    apply (knowing_sound _ _ _ (Truth v b)); auto. apply rest; destruct b; simpl; auto.
Qed.

Lemma divide_sound s chosen : sound (fun c => divide T c s chosen).
Proof.
  unfold divide; start; succeeds. eapply question_means; eauto; intros [w Hw].
  inversion rest as [|? ? these others]; subst; apply only in others.
  destruct (member (own w) chosen) eqn:is_chosen.
  - eapply knowing_sound, these; eauto. exists w; split; auto. apply filter_In; eauto using types_sound.
  - eapply knowing_sound, others; eauto. exists w; split; auto. apply filter_In; rewrite is_chosen; eauto using types_sound.
Qed.

Lemma unfold_fg_sound : sound (unfold_fg T).
Proof.
  unfold unfold_fg; start; succeeds; left_at k. eapply fg_steps_sound; eauto; intros e He.
  edestruct fg_call_means as (C & w & ws & ? & Hw & ? & ->); eauto.
  eexists; split; [|econstructor; eauto]. eapply fg_step_in; eauto.
  erewrite <- (struct_of_own _ checked _ _ facts _ w n0) in * by eassumption.
  apply fg_call_value; eauto using means_value, all_mean_values.
Qed.

Lemma unfold_tl_sound : sound (unfold_tl T).
Proof.
  start.
  assert (entering : forall G A K run, tl_run_of c = Some (Give A, Function G :: K) -> enter T G A K = Some run ->
    cs = [with_run c run] -> claim W k c).
  { intros G A K run ? ? ->; left_at k. eapply tl_steps_sound; eauto.
    intros E (R & X & U & HR & HG & HA & ->)%application_means.
    edestruct (enter_sound T h W k G X A U) as (? & ? & ? & ?); eauto. }
  unfold unfold_tl in applies; destruct (tl_call c) as [[[[] A] K]|] eqn:call; succeeds; eauto; clear entering.
  left_at k. eapply at_application; eauto; intros e R X U ? ? HX ?.
  inversion HX as [| | | | | | | |? ? ? Y all ? ? ? ? ? HY HAs _ _ (_ & _ & [N HN] & [value _] & _)| | | |]; subst.
  inversion HAs as [|? V ? As HV]; subst; destruct (enter_sound _ _ _ _ _ _ _ _ _ _ _ HY HV (tl_hole _) Heqo) as (i & E & HE & ?).
  apply (steps_lift _ _ _ _ _ (proj1 (functions_context Phi As))) in HE.
  destruct (ends_after _ (TLFacts.deterministic Phi) _ _ _ _ _ HE (conj HN (value_normal Phi _ value))) as (_ & ? & _).
  eapply rest; simpl; eauto.
Qed.

Lemma as_held_sound W k G X f given vs : lemmas_hold T h k -> denotes W k G X -> as_held T G = Some (f, given, vs) ->
  denotes W k (Held f given vs) X.
Proof.
  intros lemmas HG H; assert (unapplied : forall fs m s us, callable T h k fs m s us X -> Forall2 (means W) vs us ->
    (forall M, lookup D m s = Some M -> called_by T W G fs M us) -> denotes W k (Held G [] vs) X).
  { intros fs m s us (? & M & called & ?) ? by_lookup; apply by_lookup in called.
    apply (denotes_held _ _ _ _ _ _ _ X [] fs M us us); eauto using unapplied_is_held, called_suits. }
  unfold as_held in H; succeeds; try assumption; inversion HG; subst; eapply unapplied;
    eauto using is_declared_sound, called_by, captured_means.
Qed.

Lemma callee_sound W F f fs M us fs' R : true_facts T W F -> called_by T W f fs M us -> callee T F f = Some (fs', R) -> fs' = fs /\ R = signature M.
Proof.
  intros facts [v m w ? Hw| |] H'; simpl in H'; succeeds; split; try congruence.
  destruct (signature_sound _ checked _ _ _ _ _ _ facts Hw Heqo) as (? & ? & ?); congruence.
Qed.

Lemma operand_in_sound W k F f fs M us x V U v : true_facts T W F -> lemmas_hold T h k -> called_by T W f fs M us -> denotes W k V U ->
  operand_in T F f (signature M) x V = Some v -> exists w, means W v w /\ values k (type_at M x) w U.
Proof.
  intros facts lemmas called HV; pose proof (fun t v => decode_sound _ _ checked _ _ lemmas _ t _ _ v facts HV) as decoded.
  assert (of_receiver : operand_in T F f (signature M) Own V = Some v -> exists w, means W v w /\ values k (type_at M Own) w U).
  { destruct called as [u m w M Hw (_ & same & _)%lookup_some|m s M _ (_ & <- & _)%lookup_some|m s M (_ & <- & _)%lookup_some]; try apply decoded.
    simpl; rewrite same; apply seen_sound in HV; destruct (match seen T V with Inner _ => _ | _ => _ end) eqn:own_receiver; intros H.
    - succeeds; apply same_term_eq in own_receiver as <-; invert HV. erewrite (means_unique _ _ _ w); eauto.
    - destruct struct_of eqn:Hs; [|easy]. rewrite (struct_of_own _ checked _ _ facts _ _ _ Hw Hs); auto. }
  destruct x; try exact of_receiver. apply decoded.
Qed.

Lemma applied_sound W k F G X A U f given vs R is_last : true_facts T W F -> lemmas_hold T h k -> denotes W k G X -> denotes W k A U ->
  applied T F G A = Some (f, given, vs, R, is_last) ->
  if is_last then exists M ws, R = signature M /\ lookup D (name R) (receiver M) = Some M /\ Forall2 (means W) vs ws /\
    Forall2 (has_type D) ws (variables M) /\ related k (result R) (Node (OCall (name R)) ws) (App X U)
  else 0 < k -> exists N Y, steps (TL.step Phi) N (App X U) Y /\ denotes W (k - count h 0 N) (Held f given vs) Y.
Proof.
  unfold applied; intros facts lemmas HG HA H; destruct as_held as [[[g before] bs]|] eqn:found; [|easy].
  apply (as_held_sound _ _ _ _ _ _ _ lemmas HG) in found.
  inversion found as [| | | | | | | |? ? ? Y As fs M us ws ? HY HAs Hws called held| | | |]; subst.
  destruct callee as [[fs' R']|] eqn:HR; [destruct (callee_sound _ _ _ _ _ _ _ _ facts called HR) as [-> ->] | easy].
  rewrite (pairs_length _ _ _ HAs) in H; destruct skipn as [|p later] eqn:next; [easy|].
  destruct read as [Vs|] eqn:HVs; [|easy]. destruct all_some as [xs|] eqn:Hxs; [injection H as <- <- <- <- <- | easy].
  destruct (read_sound _ _ checked _ _ _ facts _ _ _ _ HA HVs) as (Us & HUs & spelled).
  assert (exists ys, Forall2 (means W) xs ys /\ all_related (forms T) D (entry_at (forms T) D Phi h k) (map (type_at M) (holes_in p)) ys Us) as (ys & ? & Hys).
  { clear spelled HVs; revert xs Hxs; generalize (holes_in p).
    induction HUs as [|V0 U0 ? ? HV _ IH]; intros [|x holes] xs H; simpl in H; succeeds; [repeat econstructor|].
    destruct (operand_in_sound _ _ _ _ _ _ _ _ _ _ _ facts lemmas called HV Heqo) as (w & ? & ?), (IH _ _ Heqo0) as (ys & ? & ?).
    exists (w :: ys); split; now constructor. }
  pose proof (called_suits _ checked _ _ _ _ _ called) as suited.
  pose proof (held_applied T h checked _ _ _ _ _ _ _ _ _ _ _ _ _ suited held next Hys spelled) as result; destruct (is_nil later).
  - exists M, (ws ++ ys); destruct result, suited; auto 6 using Forall2_app.
  - intros (N & Z & ? & ?)%result; exists N, Z; split; [assumption|].
    apply (denotes_held _ _ _ _ _ _ _ Y (As ++ [U]) fs M us (ws ++ ys)); auto using Forall2_app.
    + apply (denotes_later T h W W k); auto using extends_refl; lia.
    + apply (all_denote_later T h W W k); auto using extends_refl, Forall2_app; lia.
Qed.

Lemma last_applied_sound W k F G X A U R vs : true_facts T W F -> lemmas_hold T h k -> denotes W k G X -> denotes W k A U ->
  last_applied T F G A = Some (R, vs) ->
  exists M ws, R = signature M /\ lookup D (name R) (receiver M) = Some M /\ Forall2 (means W) vs ws /\
    Forall2 (has_type D) ws (variables M) /\ related k (result R) (Node (OCall (name R)) ws) (App X U).
Proof. unfold last_applied; intros facts lemmas HG HA H; succeeds. exact (applied_sound _ _ _ _ _ _ _ _ _ _ _ _ facts lemmas HG HA Heqo). Qed.

Lemma hold_sound : sound (hold T).
Proof.
  unfold hold; start; succeeds. eapply at_application; eauto; intros e R Y U ? HR HY HU G HG ?.
  destruct k as [|k]; [exact (from_zero HG)|]. pose proof (applied_sound _ _ _ _ _ _ _ _ _ _ _ _ facts lemmas HY HU Heqo0) as next.
  destruct b; [easy|]. destruct next as (N & F & ? & ?); [lia|]. left_at (S k - count h 0 N).
  eapply at_earlier; [eauto | apply steps_zero | eapply tl_steps_in; eauto|].
  eapply at_smaller; [eauto | apply rest; simpl wanted; eauto | simpl lead; lia].
  - constructor; [assumption | apply (tl_context_later T h W W (S k)); auto using extends_refl; lia].
  - apply (continues_later T h W W (S k)); auto using extends_refl; lia.
Qed.

Lemma value_within_sound W k F V n : true_facts T W F -> lemmas_hold T h k -> forall run E, tl_means (denotes W k) run E ->
  value_within T n F run = Some V -> exists U, leads Phi E U /\ denotes W k V U.
Proof.
  intros facts lemmas; assert (ended : forall E, tl_means (denotes W k) (Give V, []) E -> exists U, leads Phi E U /\ denotes W k V U).
  { inversion 1 as [|? ? ? ? ? hole]; invert hole; eauto using leads_refl. }
  induction n as [|n IH]; intros run E HE H; cbn [value_within] in H; [succeeds; auto|].
  assert (run = (Give V, []) \/ (next <- tl_move T F run ;; value_within T n F next) = Some V) as [->|later]; [|auto|].
  { destruct run as [[] []]; auto; left; congruence. }
  destruct tl_move eqn:move in later; [|easy]. eapply tl_move_sound in move as (N & E' & ? & HE'); eauto.
  destruct (IH _ _ HE' later) as (U & ? & ?); exists U; split; [eapply leads_trans; [exists N|]|]; eassumption.
Qed.

Lemma selects_sound W k F is_pair v w m run E : true_facts T W F -> lemmas_hold T h k -> means W v w -> tl_means (denotes W k) run E ->
  selects T is_pair F v m run = true -> exists U, leads Phi E U /\ denotes W k (if is_pair then tuple_of [Inner v; Entry v m] else Entry v m) U.
Proof.
  unfold selects; intros facts lemmas Hw HE H; destruct value_within as [V|] eqn:HV; [|easy].
  destruct (value_within_sound _ _ _ _ _ facts lemmas _ _ HE HV) as (U & ? & HU); exists U; split; [assumption|].
  destruct is_pair; succeeds; [|eauto 6 using denotes_entry, is_entry_sound, stands_for_sound].
  destruct (items_sound _ _ checked _ _ _ _ _ _ facts HU Heqo) as (Us & -> & both); apply tuple_sound.
  inversion both as [|? ? ? ? ? one]; inversion one as [|? ? ? ? ? none]; invert none.
  do 2 (constructor; [econstructor; eauto using is_inside_sound, is_entry_sound, decode_sound, stands_for_sound|]); constructor.
Qed.

Lemma select_sound m : sound (fun c => select T c m).
Proof.
  unfold select; start; destruct (tl_run_of c) as [[[|V] [|frame K]]|] eqn:side; try easy.
  destruct tl_asks as [[v|]|] eqn:asks; try easy.
  assert (exists is_pair : bool, cs = [with_run c (Give (if is_pair then tuple_of [Inner v; Entry v m] else Entry v m), K)] /\
    every (fun s => selects T is_pair (Among v [s] :: known c) v m (Give V, [frame])) (types T (known c) v) = true) as (is_pair & -> & each).
  { succeeds; [now exists true | now exists false]. }
  left_at k; eapply tl_steps_sound; eauto; intros whole HE; inversion HE as [|? U ? ? HU HR]; subst.
  destruct (first_frame _ _ _ _ HR) as (Q & R1 & HQ & HR1 & ->); pose proof (tl_give _ _ _ _ _ HU HQ) as alone.
  destruct (tl_asks_means _ _ _ _ _ _ facts lemmas asks alone) as [w Hw]; apply (each_type _ checked _ _ facts _ _ _ Hw) in each.
  eapply selects_sound in each as (Y & [N ?] & ?); eauto; [|eapply facts_more; simpl; eauto].
  exists N, (R1 Y); eauto using tl_steps_in, tl_give.
Qed.

Lemma match_sound : sound (match_calls T).
Proof.
  unfold match_calls; start; succeeds. eapply at_application; eauto; intros e R X U He ? HX HU.
  edestruct fg_call_means as (C & w & ws & ? & Hw & Hws & ->); eauto.
  destruct (last_applied_sound _ _ _ _ _ _ _ _ _ facts lemmas HX HU Heqo1) as (M & us & -> & _ & Hus & _ & call).
  eapply (same_call_sound T checked W _ _ _ (w :: ws) _ _ us) in Heqb as [-> <-]; eauto.
  eapply (calls_sound T h checked Result [] []) with (4 := rest); eauto using observe; reflexivity.
Qed.

Lemma recall_sound number : sound (fun c => recall T c number).
Proof.
  unfold recall; start; succeeds.
  apply nth_error_In, in_rev, (proj1 (Forall_forall _ _) returned) in Heqo0 as (us & u & Hus & Hu & reached).
  assert (earlier : forall e, fg_means T W (fg c) e -> exists i e', steps (FG.step D) i e e' /\ fg_means T W (Return t0, l) e').
  { intros e He; edestruct fg_call_means as (C & w & ws & HC & ? & ? & ->); eauto.
    eapply (same_call_sound T checked W _ _ _ (w :: ws) _ _ us) in Heqb0 as [<- <-]; eauto.
    destruct reached as [i ?]; [eapply call_is_silent; eauto using all_mean_values|]. exists i, (C u); split; [apply steps_lift; auto; eapply is_fg_context, HC | now constructor]. }
  left_at k; unfold has_receiver, Invariant.claim in *; simpl in rest.
  destruct (tl c); try easy; intros e; intros; destruct (earlier e) as (i & ? & ? & ?); auto; intros G ? ?.
  all: eapply at_earlier; eauto using steps_zero; eapply at_smaller; [eauto | eapply rest; eauto | lia].
Qed.

Lemma fold_sound number : sound (fun c => fold T c number).
Proof.
  unfold fold; start; destruct (at_call (fg c)) as [[[[m v] vs] K]|] eqn:?; [|easy].
  destruct (tl_call c) as [[[G A] K']|] eqn:?, (claim_at T number) as [L|] eqn:HL; try easy.
  destruct (N.eqb_spec (of_name L) m) as [<-|]; [|easy]. destruct (Table.lookup _ _ _) as [M|] eqn:?; [|easy].
  untable; destruct (instance_of T _ _ _ _ _ _) as [us|] eqn:?; [|easy].
  eapply at_application; eauto; intros e R X U He HR HX HU.
  edestruct fg_call_means as (C & w & ws & HC & Hw & Hws & ->); eauto.
  edestruct (instance_together T h checked W k) with (vs := v :: vs) (ws := w :: ws) (6 := HX) (7 := HU) as (xs & ? & _ & call);
    eauto using nth_error_In.
  destruct (match of_result L with Nothing => _ | _ => _ end) eqn:never.
  - intros O HO _; apply (call (fun k e E => O (k - _) (C e) (R E))); [eauto using within_contexts, is_fg_context, is_tl_context|].
    intros j r V _ HV; destruct (promised_values _ _ _ _ _ _ _ _ HV) as [Hr%(inhabitants_complete _ checked) _].
    now destruct (of_result L), (inhabitants T _).
  - clear never; succeeds; eapply calls_sound; eauto.
Qed.

(** The inner case relates [e] to the expression [E] at which TL waits, for any observation that holds
    when TL goes on in the context [L] with a related result. *)
Lemma joined_sound W k c run t exit inner L tl_run e whole : situation T h W k c ->
  joined c run t exit = Some (inner, L) -> holds inner -> tl c = Running tl_run ->
  fg_means T W run e -> tl_means (denotes W k) tl_run whole ->
  exists R R' E, whole = R E /\ TLFacts.context Phi R /\ tl_context (denotes W k) L R' /\
    forall G, observation T h (fun k e E => G k e (R E)) ->
      (forall j w V, j <= k -> values j t w V -> G j w (R' V)) -> G k e (R E).
Proof.
  unfold joined; intros here H proved side He HE; rewrite side in H; destruct cut_out as [[alone K]|] eqn:cut; [injection H as <- <- | easy].
  destruct (cut_out_sound _ _ _ _ _ _ _ cut HE) as (K' & R & E & -> & HR & inside); destruct exit.
  - destruct here as [size ? ? ?], inside as (V & X & -> & HX & inside); rewrite <- size in *.
    pose proof (extends_app W [(e, X)]) as later. exists R, (fun E => R (App X E)), E.
    do 3 (split; eauto using is_tl_context, tl_function). intros G HG ends.
    rewrite <- (Nat.sub_0_r k), <- (count_none h). refine (proved (W ++ [(e, X)]) k _ e _ _ _ _ HG _); simpl.
    + split; simpl; eauto using facts_later, calls_later. rewrite length_app; simpl; lia.
    + eauto using fg_means_later.
    + apply inside; eauto using denotes_later, denotes_exit, newest, denotes_closed.
    + eauto using newest.
  - destruct inside as [-> inside]; exists R, R, E; do 3 (split; eauto using is_tl_context). intros G HG ends.
    rewrite <- (Nat.sub_0_r k), <- (count_none h).
    exact (proved W k (same_situation _ _ _ _ _ _ _ _ _ _ here (le_n _)) e _ He inside _ HG ends).
Qed.

Lemma cut_sound exit : sound (fun c => cut T c exit).
Proof.
  unfold cut; start; unfold Invariant.claim; succeeds. inversion rest as [|? ? inner outer]; subst.
  intros e whole He HE G HG ?; inversion He as [|? ? ? ws us ? C Hws Henv HC|]; subst.
  edestruct (joined_sound W k c) with (6 := HE) as (R & R' & E & -> & ? & ? & by_inner); eauto using fg_apply, fg_hole.
  apply (by_inner (fun k e E => G (k - _) (C e) E)); eauto using within_contexts, is_fg_context.
  intros; eapply (both_go_on T h checked Result [] []) with (6 := outer); eauto; constructor.
Qed.

Lemma merge_sound t exit : sound (fun c => merge T c t exit).
Proof.
  unfold merge; start; unfold Invariant.claim; succeeds. inversion rest as [|? ? inner outer]; subst; clear rest.
  intros e whole He HE G HG ?; assert (has_meaning T W (WhichType t0)) as [w Hw] by eauto using tl_asks_means.
  edestruct (joined_sound W k c) with (6 := HE) as (R & R' & E & -> & ? & ? & by_inner); eauto using fg_return, fg_hole.
  apply (by_inner (fun k r E => r = w -> G (k - _) e E)); [apply (observation_beside (fg_language D)); eauto using FGFacts.value_normal, means_value | | reflexivity].
  { intros ?%FGFacts.panic_not_value; eauto using means_value. }
  { intros ? ? ?%FGFacts.writes_not_value; eauto using means_value. }
  intros j ? V ? ? ->; left_at j.
  apply outer; simpl; eauto using continues_later, extends_refl, tl_give, image_sound, tl_context_later.
Qed.

Lemma endless_sound : sound (endless T).
Proof.
  unfold endless; start; exfalso; succeeds. apply existsb_exists in Heqb0 as ([[m vs] r] & Hin & never).
  destruct (proj1 (Forall_forall _ _) returned _ Hin) as (ws & u & Hws & Hu & reached).
  simpl in never; succeeds; inversion Hws as [|? w ? us Hw Hus]; subst.
  edestruct (typed_call_sound T checked) with (2 := Hw) (3 := Hus) as (M & HM & _ & typed); eauto.
  erewrite (struct_of_own _ checked _ _ facts _ w) in HM by eassumption.
  destruct reached as [i ?]; [eapply call_is_silent; eauto using all_mean_values|].
  eapply (loops_sound _ checked _ _ never _ _ HM typed); eauto using means_value.
Qed.

Lemma skip_sound : sound (skip T).
Proof.
  unfold skip; start; succeeds. apply member_in in Heqb0.
  assert (next : forall e, fg_means T W (fg c) e -> exists W' r i e', extends W W' /\ steps (FG.step D) i e e' /\
    fg_means T W' (Return r, l) e' /\ claim W' k (Open 0 [] [] (wanted c) (lead c) (Return r, l) (tl c))).
  { intros e He; edestruct fg_call_means as (C & w & ws & HC & Hw & Hws & ->); eauto.
    edestruct (typed_call_sound T checked) with (2 := Hw) (3 := Hws) as (M & HM & same & typed); eauto; subst.
    destruct (returns_sound _ checked _ _ Heqb0 _ _ HM typed) as (i & u & ? & Hu).
    edestruct (going_on_sound T h checked W k k) with (3 := Hu) (4 := rest) as (W' & ? & ? & ?); eauto; try apply Forall_nil.
    eexists W', _, i, (C u); repeat split; eauto using fg_return, fg_context_later.
    apply steps_lift; auto. eapply is_fg_context, HC. }
  clear rest; unfold has_receiver, Invariant.claim in *; simpl in next; destruct (tl c); try easy; intros e; intros;
    destruct (next e) as (W' & r & i & ? & ? & ? & ? & goes_on); auto; intros G ? ?.
  all: eapply at_earlier; eauto using steps_zero; eapply at_smaller with (k := k - count h (lead c) 0); eauto; [|lia].
  all: eapply goes_on; eauto using continues_later, tl_means_later, fg_means_later, tl_context_later, all_mean_later.
Qed.

Lemma expanded_sound W k F number G X A U M vs us g : true_facts T W F -> lemmas_hold T h k ->
  denotes W k G X -> denotes W k A U -> expanded T F number G A = Some (M, vs, us, g) ->
  exists call ws xs, Forall2 (means W) vs ws /\ Forall2 (means W) (vs ++ us) xs /\ FG.step D call (FG.subst ws (body M)) /\
    go_together T h (promised T h (result (signature M)) g xs) k call (App X U).
Proof.
  unfold expanded; intros facts lemmas HG HA H; succeeds.
  - edestruct (operands_mean T h checked W k) with (3 := HG) (4 := HA) as [ws Hws]; eauto.
    edestruct (instance_together T h checked W k) with (5 := Hws) (6 := HG) (7 := HA) as (xs & ? & ? & ?); eauto using nth_error_In.
    eauto 8 using call_steps.
  - destruct (last_applied_sound _ _ _ _ _ _ _ _ _ facts lemmas HG HA Heqo) as (M' & ws & -> & HM & Hws & typed & call).
    assert (M' = M) as ->.
    { destruct Hws as [|? w ? ? Hw]; [easy|]; injection Heqo0 as ->; inversion typed as [|? ? ? ? same]; subst; apply own_type in same.
      rewrite (struct_of_own _ checked _ _ facts _ _ _ Hw Heqo1) in same; congruence. }
    rewrite app_nil_r; eexists _, ws, ws; repeat split; eauto using call_steps. now apply (observe T h).
Qed.

Lemma expand_sound number : sound (fun c => expand T c number).
Proof.
  unfold expand; start; succeeds; left_at k. eapply at_application; eauto; intros e R X U ? ? HX HU.
  edestruct (expanded_sound W k) with (3 := HX) (4 := HU) as (call & ws & xs & ? & ? & ? & ?%together_stands); eauto.
  eapply rest; eauto using fg_eval, fg_hole, stands_later, steps_one.
Qed.

Lemma pair_sound : sound (pair_calls T).
Proof.
  unfold pair_calls; start; unfold Invariant.claim; succeeds; intros e e' xs R E He He' Hxs HR stands G HG ?.
  edestruct fg_call_means with (2 := He) as (C & w & ws & HC & Hw & Hws & ->); eauto.
  edestruct fg_call_means with (2 := He') as (C' & u & us & HC' & ? & ? & same); eauto; subst.
  eapply (same_call_sound T checked W _ _ _ (w :: ws) _ _ (u :: us)) in Heqb0 as [<- [= <- <-]]; eauto.
  edestruct (typed_call_sound T checked) with (2 := Hw) (3 := Hws) as (M & HM & same & typed); eauto; subst.
  assert (within : k - count h (lead c) 0 <= k - count h spent 0) by (destruct h; simpl; lia).
  pose proof (is_fg_context _ _ _ _ HC) as outer; pose proof (is_fg_context _ _ _ _ HC') as inner.
  eapply if_it_ends; eauto; intros ends.
  eapply (paired_call_ends T h _ _ _ C C') in ends as (i & r & Hr); eauto using is_tl_context.
  eapply stands_later in stands; [|apply (steps_lift _ C'), Hr; apply inner].
  eapply at_earlier; [eauto | apply (steps_lift _ C), Hr; apply outer | apply steps_zero|].
  destruct (call_safety _ (methods_typed _ checked) _ _ _ _ HM typed _ _ Hr) as [is_value|[|(b & x & loud)]]; cycle 1.
  { eapply stand_in_panics; eauto using is_tl_context; first [lia | now apply outer | now apply inner]. }
  { destruct (call_is_silent T checked _ _ Heqb1 (typed_are_values _ _ _ typed) _ _ _ _ (proj1 Hr) loud). }
  edestruct (going_on_sound T h checked W k (k - count h i 0)) with (3 := is_value) (4 := rest) as (W' & ? & ? & next);
    [auto | lia | repeat constructor; exists (w :: ws); split; [auto | exists i; apply Hr] |].
  apply (at_smaller HG (k - count h i 0 - count h (lead c) 0)); [|lia].
  refine (next (C r) (C' r) xs R E _ _ _ _ _ G HG _); simpl; eauto using fg_return, fg_context_later, all_mean_later.
  - apply (tl_context_later T h W _ k); auto; lia.
  - eapply stands_monotone; eauto; lia.
  - apply (continues_later T h W _ k); auto; lia.
Qed.

Lemma resume_sound : sound (resume T).
Proof.
  unfold resume; start; unfold Invariant.claim; succeeds; intros e w xs R E He Hw Hxs HR stands G HG ?.
  inversion Hw as [| |? r ? ? Hr HC]; invert HC; subst; pose proof (means_value _ _ _ _ Hr) as is_value.
  eapply stand_in_ends; eauto using is_tl_context; [destruct h; simpl; lia|].
  intros d V [HV|[panics]]; [|now destruct (FGFacts.panic_not_value _ _ panics)].
  apply (tl_context_later T h W W k (k - count h spent 0 - d)) in HR; [|apply extends_refl | lia].
  destruct (as_promised_sound T h checked _ _ _ _ _ _ _ _ _ _ _ _ _ facts Hxs Hr HV HR Heqo) as (run & -> & ?).
  left_at (k - count h spent 0 - d). eapply at_smaller; [eauto | apply rest; simpl; eauto | destruct h; simpl; lia].
  apply (continues_later T h W W k); auto using extends_refl; lia.
Qed.

(** To show a case whose two sides are at prints. TL's text is [s]. *)
Lemma at_both_prints W k c i t v K j V u L : situation T h W k c -> at_prints T c = Some (i, t, v, K, (j, V, u, L)) ->
  (forall C R w U s, fg_context T W K C -> tl_context (denotes W k) L R -> means W v w -> denotes W k V U ->
     means W u (Literal (LString s)) -> (forall j, TL.primitive (PPrint j) U = on_scalars (PPrint j) [LString s]) ->
     owes T h W k (wanted c) (lead c) (C (Node (OPrim (PPrint i) t) [w])) (R (App (Op (PPrint j)) U))) -> claim W k c.
Proof.
  unfold at_prints, Invariant.claim; intros [_ facts _ lemmas] H rest; succeeds; intros e E He HE.
  inversion He as [|? ? ? ? ? ? ? Hws|]; inversion Hws as [|? w ? ? ? none]; invert none.
  inversion HE as [|? U ? ? HU HR]; invert HR; subst.
  destruct (operands_are_typed _ _ _ _ _ _ Heqo) as [r Hr], (tl_operands_sound _ _ checked _ _ _ facts lemmas _ _ _ _ _ HU Heqo) as (xs & Hxs & same).
  assert (each := fun j => same (PPrint j) r Hr eq_refl); inversion Hxs as [|? x ? ? Hx none]; invert none; subst.
  destruct (each 0) as [_ defined], x as [|[| | | |[|s|]| | | |] []]; try now destruct defined. apply (rest _ _ _ _ s); try assumption. intros n; apply each.
Qed.

Lemma print_sound : sound (print T).
Proof.
  unfold print; start; succeeds; left_at k. eapply at_both_prints; eauto; intros C R w U x HC HR Hw HU Hu same G HG ends.
  assert (w = Literal (LString x)) as -> by eauto using equal_sound. pose proof (denotes_value _ _ _ _ _ _ HU).
  pose proof (is_fg_context _ _ _ _ HC) as (_ & _ & fg_lift); pose proof (is_tl_context _ _ _ _ _ _ HR) as (_ & _ & tl_lift).
  match goal with |- G ?m (C (Node (OPrim (PPrint ?i) _) _)) _ => generalize (le_n m), i; generalize m at 1 3 as j end.
  induction j as [|j IH]; intros Hj i; [exact (from_zero HG)|].
  specialize (same i); simpl in same; destruct (nth_error x i) eqn:Hi.
  - eapply at_writes; [eauto | apply fg_lift, fg_write | apply tl_lift, tl_write | simpl; rewrite Nat.sub_0_r; apply (IH ltac:(lia) (S i))];
      eauto using FG.value. cbn; now rewrite Hi.
  - eapply at_earlier; [eauto | eapply fg_step_in, fg_redex, (fg_prim _ _ _ _ (LString x)) | eapply tl_steps_in, steps_one, tl_prim|];
      eauto using FG.value; [cbn; now rewrite Hi|].
    eapply at_smaller; [eauto | apply rest; simpl; auto using fg_return, tl_give, scalar_sound | destruct h; unfold count in *; cbn [lead with_fg with_tl]; lia].
Qed.

Lemma write_byte_sound : sound (write_byte T).
Proof.
  unfold write_byte; start; destruct at_prints as [[[[[i t] v] K] [[[j V] u] L]]|] eqn:?; [|easy].
  destruct (literal_of (known c) v) as [[|a|]|] eqn:Ha; try easy. destruct (literal_of (known c) u) as [[|b|]|] eqn:Hb; succeeds. left_at k.
  eapply at_both_prints; eauto; intros C R w U x HC HR Hw HU Hu same G HG ends.
  pose proof (literal_sound _ _ _ facts _ _ _ Hw Ha) as ->; injection (literal_sound _ _ _ facts _ _ _ Hu Hb) as ->.
  pose proof (is_fg_context _ _ _ _ HC) as (_ & _ & fg_lift); pose proof (is_tl_context _ _ _ _ _ _ HR) as (_ & _ & tl_lift).
  eapply at_writes; [eauto | apply fg_lift, (fg_write n0 _ (PPrint (S i))) | apply tl_lift, (tl_write _ _ (PPrint (S j)))|];
    eauto using FG.value, denotes_value; [cbn; now rewrite Heqo0 | rewrite same; cbn; now rewrite Heqo1|].
  eapply at_smaller; [eauto | apply rest; simpl; auto | simpl; lia].
  - apply (fg_apply T W (OPrim _ _) _ [] _ []); auto.
  - apply (tl_give (denotes W k) _ U _ (fun E => R (App (Op _) E))); auto using tl_operands_of.
Qed.

(** * Between two rules *)

Lemma give_arguments_sound : sound (give_arguments T).
Proof.
  unfold give_arguments; start; unfold Invariant.claim.
  destruct (tl c) as [|[[|G] []] M [|p later] vs|[[|G] []] [|V given] A K|]; try easy.
  - intros ws E Hws HE; inversion HE as [|? F ? ? HF HR]; invert HR; subst.
    exists 0, F; repeat split; eauto using steps_zero, denotes_value. intros us Us A HUs HA.
    destruct (having_had_sound T h checked _ _ _ _ _ later _ _ _ _ _ here Hws HUs HA) as (W' & ? & ? & next).
    specialize (next (Give (argument M p (unknowns c)), [Function G]) (App F A)).
    lapply next; [intros goes_on; lapply goes_on; [now destruct later|] | destruct having_had as [|? []]; try congruence; eauto using unfold_tl_sound].
    apply (tl_give (denotes W' k) _ _ _ (fun E => App F E)); [assumption|].
    apply (tl_function (denotes W' k) _ F [] (fun E => E)); eauto using denotes_later, tl_hole.
  - intros e E Us U R N F ? HE none ? ? HF _; invert none; inversion HE as [|? X ? ? HX HR]; invert HR; subst. simpl in HF.
    destruct HF as [|? ? ? ? step]; [|now destruct (value_normal Phi _ (denotes_value _ _ _ _ _ _ HX) _ step)].
    apply (unfold_tl_sound _ _ applies rest W k); [now apply (same_situation _ _ _ k) | auto|].
    apply (tl_give (denotes W k) _ U _ (fun E => R (App a E))); auto using tl_function.
  - intros e E all U R N F He HE Hgiven; inversion Hgiven as [|? Y ? Us]; inversion HE as [|? X ? ? HX HR]; invert HR; subst.
    apply (unfold_tl_sound _ _ applies rest W k (same_situation _ _ _ k _ _ _ _ _ _ here (le_n _)) e (App X Y)); auto.
    apply (tl_give (denotes W k) _ _ _ (fun E => App X E)); [assumption | apply (tl_function (denotes W k) _ X [] (fun E => E)); auto using tl_hole].
Qed.

Lemma move_sound : sound (move T).
Proof. repeat apply or_else_sound; auto using move_tl_sound, give_arguments_sound, move_fg_sound. Qed.

Lemma finish_sound : sound (finish T).
Proof. apply or_else_sound; [apply done_sound | apply done_panics_sound]. Qed.

Lemma run_sound : sound (run T).
Proof.
  unfold run; intros c cs H rest; succeeds. eapply repeatedly_sound; [|rewrite Heql; constructor; auto; eapply finish_sound; eauto].
  apply or_else_sound; [apply move_sound|]. repeat apply or_else_sound; auto using unfold_fg_sound, unfold_tl_sound, write_byte_sound.
Qed.

Lemma apply_rule_sound r : sound (apply_rule T r).
Proof.
  destruct r as [| | |[]| | | | | | | | | | | | | | | | |];
    [ apply finish_sound | apply split_sound | apply divide_sound | apply unfold_fg_sound | apply unfold_tl_sound
    | apply hold_sound | apply match_sound | apply recall_sound | apply fold_sound | apply cut_sound
    | apply merge_sound | apply endless_sound | apply skip_sound | apply expand_sound | apply pair_sound
    | apply resume_sound | apply print_sound | easy | apply run_sound | apply select_sound | easy | easy ].
Qed.

End Soundness.
