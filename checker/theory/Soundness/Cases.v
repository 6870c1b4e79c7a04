(** What the rules share: moves between them, new unknowns, and calls. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TypingFacts TLFacts PatternFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Translation Require Import Closure Calls.
From Featherstep.Checker Require Import Certificate Symbolic Rules.
From Featherstep.Soundness Require Import Followed Invariant Safety Observations SymbolicValues SymbolicScalars SymbolicRuns.
Import ListNotations.

Section Cases.
Variables (T : theory) (h : half).
Hypothesis checked : sound_theory T.
Notation D := (source T).
Notation Phi := (target T).
Notation related := (related (forms T) D Phi h).
Notation values k := (values (forms T) D (entry_at (forms T) D Phi h k)).
Notation has_type := (has_type D).
Notation means := (means T).
Notation denotes := (denotes T h).
Notation observation := (observation T h).
Notation situation := (situation T h).
Notation claim := (claim T h).
Notation holds := (holds T h).
Notation sound := (is_sound holds).
Notation owes := (owes T h).

Lemma count_none : count h 0 0 = 0.
Proof. now destruct h. Qed.

Lemma lemmas_smaller k j : lemmas_hold T h k -> j <= k -> lemmas_hold T h j.
Proof. intros H ? i L ?; apply H; lia. Qed.

Lemma calls_later W W' made : extends W W' -> true_calls T W made -> true_calls T W' made.
Proof.
  intros ?; apply Forall_impl; intros [[m vs] r] (ws & w & ? & ? & ?); eauto 8 using all_mean_later, means_later.
Qed.

Lemma continues_later W W' k j goal G : extends W W' -> j <= k -> continues T h W k goal G -> continues T h W' j goal G.
Proof.
  intros ? ?; destruct goal; simpl; eauto using Nat.le_trans.
  intros (u & X & ? & ?); exists u, X; eauto using Nat.le_trans.
  intros (ws & ? & ?); exists ws; eauto using Nat.le_trans, all_mean_later.
Qed.

(** A case with the same knowledge is in the same situation, at any smaller index. *)
Lemma same_situation W k j c goal lead fg tl : situation W k c -> j <= k ->
  situation W j (Open (unknowns c) (known c) (calls c) goal lead fg tl).
Proof. intros [] ?; split; eauto using lemmas_smaller. Qed.

Lemma only c : Forall holds [c] -> holds c.
Proof. apply Forall_inv. Qed.

Lemma unless_empty_holds ts ws c : Forall holds (unless_empty T ts c) -> Forall2 has_type ws ts -> holds c.
Proof.
  unfold unless_empty; destruct existsb eqn:empty; [|auto using only]. intros _ Hws; exfalso.
  induction Hws as [|w t ? ? Hw%(inhabitants_complete _ checked)]; [easy|]. simpl in empty; destruct (inhabitants T t); auto.
Qed.

Lemma fresh_means ws ts : Forall2 has_type ws ts -> forall W, exists W',
  extends W W' /\ length W' = length ts + length W /\ Forall2 (means W') (fresh (length W) ts) ws.
Proof.
  induction 1 as [|w t ws ts ? _ IH]; intros W; [exists W; simpl; auto using extends_refl|].
  destruct (IH (W ++ [(w, unbound)])) as (W' & later & size & ?); rewrite length_app, Nat.add_1_r in *.
  exists W'; split; [eauto using extends_trans, extends_app|]. split; [simpl; lia|].
  constructor; auto. econstructor; eauto. apply later, newest.
Qed.

Lemma owes_earlier W k goal lead n N e e' E E' :
  steps (FG.step D) n e e' -> steps (TL.step Phi) N E E' -> owes W k goal (n + lead) e' E' -> owes W k goal lead e E.
Proof.
  intros ? ? owed G HG ends; eapply at_earlier; eauto. eapply at_smaller; [eauto | exact (owed G HG ends) | destruct h; simpl; lia].
Qed.

(** * Steps of one side *)

Lemma fg_steps_sound W k c run n : has_receiver c = true ->
  (forall e, fg_means T W (fg c) e -> exists e', steps (FG.step D) n e e' /\ fg_means T W run e') ->
  claim W k (with_fg c run n) -> claim W k c.
Proof.
  unfold has_receiver, Invariant.claim; simpl; destruct (tl c); try easy; intros _ moves H e; intros;
    destruct (moves e) as (? & ? & ?); eauto using owes_earlier, steps_zero.
Qed.

Lemma tl_steps_sound W k c run run' : tl_run_of c = Some run ->
  (forall E, tl_means (denotes W k) run E -> exists N E', steps (TL.step Phi) N E E' /\ tl_means (denotes W k) run' E') ->
  claim W k (with_run c run') -> claim W k c.
Proof.
  unfold tl_run_of, with_run, Invariant.claim; simpl; destruct (tl c); intros [= <-] moves H.
  - intros e E ? (N & E' & ? & ?)%moves; eapply (owes_earlier _ _ _ _ 0); eauto using steps_zero.
  - intros w E Hw (N & E' & ? & HE')%moves; destruct (H _ _ Hw HE') as (? & F & ? & ?); unfold comes_to_take; eauto using steps_trans.
  - intros e E Us U R M F ? (N & E' & HE%(steps_lift _ _ _ _ _ (proj1 (functions_context Phi Us))) & ?)%moves ? ? ? HF value.
    destruct (ends_after _ (TLFacts.deterministic Phi) _ _ _ _ _ HE (conj HF (value_normal Phi _ value))) as (_ & ? & _); eauto.
Qed.

Lemma move_fg_sound : sound (move_fg T).
Proof.
  unfold move_fg; intros c cs ? rest W k here; succeeds. eapply fg_steps_sound; [auto| |apply (only _ rest), (same_situation _ k), le_n; auto].
  intros; eapply fg_move_sound; eauto. apply here.
Qed.

Lemma move_tl_sound : sound (move_tl T).
Proof.
  intros c cs H rest W k here; pose proof here as [_ facts _ lemmas].
  assert (running : forall run run', tl_run_of c = Some run -> tl_move T (known c) run = Some run' ->
    holds (with_run c run') -> claim W k c).
  { intros ? ? ? ? next; eapply tl_steps_sound; eauto using tl_move_sound. now apply next, (same_situation _ k). }
  unfold move_tl in H; destruct (tl c) eqn:side; succeeds; apply only in rest; eauto.
  specialize (rest W k (same_situation _ _ _ _ _ _ _ _ here (le_n _))); unfold Invariant.claim in *; rewrite side.
  intros e e' ws R E ? He' ? ? stands; eapply fg_move_sound in He' as (e'' & Hsteps & ?); eauto. eapply rest; eauto.
  eapply stands_monotone; [eapply stands_later; eauto|]. destruct h; simpl; lia.
Qed.

(** * Calls *)

Lemma fg_call_means W run m v vs K e : at_call run = Some (m, v, vs, K) -> fg_means T W run e ->
  exists C w ws, fg_context T W K C /\ means W v w /\ Forall2 (means W) vs ws /\ e = C (Call w m ws).
Proof.
  unfold at_call; intros H He; succeeds; inversion He as [|? ? ? ? ? ? ? Hvs|]; invert Hvs; subst; eauto 8.
Qed.

(** To show a case whose TL side is at an application. *)
Lemma at_application W k c G A K : tl_call c = Some (G, A, K) ->
  (forall e R X U, fg_means T W (fg c) e -> tl_context (denotes W k) K R -> denotes W k G X -> denotes W k A U ->
     owes W k (wanted c) (lead c) e (R (App X U))) -> claim W k c.
Proof.
  unfold tl_call, Invariant.claim; intros H rest; destruct (tl c) as [[[|] [|[]]]| | |]; succeeds.
  intros e E He HE; apply application_means in HE as (R & X & U & ? & ? & ? & ->); auto.
Qed.

Lemma signature_sound W F v w m R : true_facts T W F -> means W v w -> signature_of T F v m = Some R ->
  exists M, lookup D m (own w) = Some M /\ signature M = R.
Proof.
  unfold signature_of; intros facts Hw H; destruct (match declared_type T v with TIface _ => _ | _ => _ end) as [found|] eqn:listed.
  { apply means_typed, type_own in Hw as [_ below]; destruct (declared_type T v) as [|i]; [easy|]. injection H as ->; untable.
    pose proof (spec_of_name _ _ _ _ listed) as <-; apply has_struct. inversion below as [|? ? all]; subst.
    apply find_some in listed as [? _]; now apply (proj1 (Forall_forall _ _) all). }
  clear listed; succeeds. apply (each_type _ checked _ _ facts _ _ _ Hw) in Heqb.
  cbv beta in Heqb; untable; destruct spec_eq_dec as [same|]; [|easy]. simpl in same; destruct (lookup D m (own w)); [injection same; eauto | easy].
Qed.

Lemma typed_operands W v w m M ws : means W v w -> lookup D m (own w) = Some M ->
  Forall2 has_type ws (params (signature M)) -> Forall2 has_type (w :: ws) (variables M).
Proof.
  intros [? _]%means_typed%type_own (_ & same & _)%lookup_some ?; unfold variables; rewrite same; auto.
Qed.

Lemma typed_call_sound W F m v vs w ws R : true_facts T W F -> means W v w -> Forall2 (means W) vs ws ->
  typed_call T F m v vs = Some R ->
  exists M, lookup D m (own w) = Some M /\ signature M = R /\ Forall2 has_type (w :: ws) (variables M).
Proof.
  unfold typed_call; intros facts Hw ? H'; succeeds. destruct (signature_sound _ _ _ _ _ _ facts Hw Heqo) as (M & ? & <-).
  eauto 6 using typed_operands, are_of_types.
Qed.

Lemma same_call_sound W F m vs ws n bs us : true_facts T W F -> Forall2 (means W) vs ws -> Forall2 (means W) bs us ->
  same_call T F m vs n bs = true -> m = n /\ ws = us.
Proof. unfold same_call; intros; succeeds; eauto using all_equal. Qed.

Definition made_calls W made w :=
  Forall (fun '(m, vs) => exists ws, Forall2 (means W) vs ws /\ arrives (FG.step D) FG.writes (Node (OCall m) ws) w) made.

(** The case that goes on with a result [w], in a world that has it. *)
Lemma going_on_sound W k j c made t K side w : situation W k c -> j <= k -> has_type w t ->
  Forall holds (going_on T c made t K side) -> made_calls W made w ->
  exists W', extends W W' /\ means W' (next_unknown c t) w /\
    claim W' j (Open 0 [] [] (wanted c) (lead c) (Return (next_unknown c t), K) side).
Proof.
  intros [size ? ? ?] ? Hw rest returned; eapply unless_empty_holds in rest; eauto.
  pose proof (extends_app W [(w, unbound)]) as later.
  assert (means (W ++ [(w, unbound)]) (next_unknown c t) w) by (unfold next_unknown; rewrite <- size; eauto using means_unknown, newest).
  eexists; do 2 (split; eauto). apply (rest _ j); split; simpl; eauto using facts_later, lemmas_smaller.
  - rewrite length_app; simpl; lia.
  - apply Forall_app; split; [|eapply calls_later; eauto].
    apply Forall_map; eapply Forall_impl; [|exact returned]; intros [m vs] (ws & ? & ?); eauto 8 using all_mean_later.
Qed.

Lemma as_promised_sound W k F t g vs ws v w V L R side : true_facts T W F -> Forall2 (means W) vs ws -> means W v w ->
  promised T h t g ws k w V -> tl_context (denotes W k) L R -> as_promised T F t g vs v L = Some side ->
  exists run, side = Running run /\ tl_means (denotes W k) run (R V).
Proof.
  unfold as_promised; intros facts Hws Hw HV HR H; succeeds.
  destruct (promise_sound _ _ _ checked facts h _ _ _ _ _ _ _ _ Hws Hw Heqo) as (x & ? & same).
  apply same in HV; eauto using tl_give, image_sound.
Qed.

(** Both sides go on from results that are as promised. *)
Lemma both_go_on g vs ws W k j c made t K L side C R w V G : situation W k c -> j <= k -> Forall2 (means W) vs ws ->
  promised T h t g ws j w V -> as_promised T (known c) t g vs (next_unknown c t) L = Some side ->
  Forall holds (going_on T c made t K side) -> made_calls W made w ->
  fg_context T W K C -> tl_context (denotes W k) L R -> observation G -> continues T h W k (wanted c) G ->
  G (j - count h (lead c) 0) (C w) (R V).
Proof.
  intros here Hj Hws HV Hside rest returned ? ? ? ?; pose proof here as [_ facts _ _].
  destruct (going_on_sound _ _ _ _ _ _ _ _ _ here Hj (proj1 (promised_values _ _ _ _ _ _ _ _ HV)) rest returned) as (W' & ? & ? & next).
  eapply (as_promised_sound W' j) in Hside as (run & -> & ?); eauto using facts_later, all_mean_later, tl_context_later.
  apply next; simpl; eauto using continues_later, fg_return, fg_context_later.
Qed.

(** Match and Fold: calls that go together, and a case for their results. *)
Lemma calls_sound g us xs W k c m vs ws t K L side C R E : situation W k c -> Forall2 (means W) us xs ->
  as_promised T (known c) t g us (next_unknown c t) L = Some side -> Forall holds (going_on T c [(m, vs)] t K side) ->
  Forall2 (means W) vs ws -> fg_context T W K C -> tl_context (denotes W k) L R ->
  go_together T h (promised T h t g xs) k (Node (OCall m) ws) E ->
  owes W k (wanted c) (lead c) (C (Node (OCall m) ws)) (R E).
Proof.
  intros here ? ? rest ? HC HR Hcall G HG ?.
  apply (Hcall (fun k e E => arrives (FG.step D) FG.writes (Node (OCall m) ws) e -> G (k - _) (C e) (R E))); [| |exists 0; constructor].
  - apply (observation_reached (fun k e E => G (k - _) (C e) (R E))); eauto using within_contexts, is_fg_context, is_tl_context.
  - intros; eapply (both_go_on g us xs); eauto. repeat constructor; eauto.
Qed.

Lemma operands_mean W k F L ts G X A U : true_facts T W F -> lemmas_hold T h k -> denotes W k G X -> denotes W k A U ->
  forall first vs, operands_in T F L first ts G A = Some vs -> exists ws, Forall2 (means W) vs ws.
Proof.
  unfold operands_in; intros facts lemmas HG HA first vs H; destruct (of_argument L) as [p|]; [|easy].
  revert vs H; generalize (seq first (length ts)); induction ts as [|t ts IH]; intros [|x xs] vs H; simpl in H; try easy.
  { injection H as <-; eauto. }
  destruct (match find_operand _ _ _ _ _ _ G with Some _ => _ | None => _ end) as [v|] eqn:found; [|easy].
  destruct all_some eqn:others in H; [injection H as <- | easy]. apply IH in others as [ws ?].
  enough (exists w, means W v w) as [w ?] by eauto.
  succeeds; eauto using find_operand_sound, decode_sound.
  eexists; constructor; [constructor | econstructor; eauto using sub_refl].
Qed.

Lemma pattern_induction (P : pattern -> Prop) :
  P AnyValue -> (forall c, P (ThisLiteral c)) -> (forall s ps, Forall P ps -> P (ThisStruct s ps)) -> forall p, P p.
Proof. intros H1 H2 H3; fix IH 1; intros [| |s ps]; [apply H1 | apply H2 | apply H3]. induction ps; constructor; [apply IH | assumption]. Qed.

Lemma all_match_sound W F ps : true_facts T W F ->
  forall vs ws, Forall2 (means W) vs ws -> all2 (is_match T F) ps vs = true -> Forall2 matches ps ws.
Proof.
  intros facts; set (P p := forall v w, means W v w -> is_match T F p v = true -> matches p w).
  assert (all : forall ps, Forall P ps -> forall vs ws, Forall2 (means W) vs ws -> all2 (is_match T F) ps vs = true -> Forall2 matches ps ws).
  { induction 1 as [|p ? Hp]; intros vs ws [] same; try easy. apply andb_prop in same as []; eauto. }
  apply all, Forall_forall; intros p _; induction p as [|c|s qs IH] using pattern_induction; intros v w Hw H; cbn [is_match] in H.
  - constructor.
  - destruct literal_of eqn:known; [|easy]. rewrite (literal_sound _ _ _ facts _ _ _ Hw known), (literals_eq _ _ H); constructor.
  - unfold is_struct in H; destruct (struct_of T F v) as [r|] eqn:Hv; [|easy].
    destruct (N.eqb_spec r s) as [->|]; [|easy]. destruct (is_scalar D s) eqn:Hs; [easy|].
    destruct (means_struct _ checked _ _ facts _ _ _ Hw Hv Hs) as [us ->]; constructor; eauto using fields_sound.
Qed.

Lemma all_specialised_sound W ps : forall vs ws, Forall2 (means W) vs ws -> Forall2 matches ps ws ->
  Forall2 (means W) (zip_with (specialised T) ps vs) ws.
Proof.
  set (P p := forall v w, means W v w -> matches p w -> means W (specialised T p v) w).
  assert (all : forall ps, Forall P ps -> forall vs ws, Forall2 (means W) vs ws -> Forall2 matches ps ws ->
    Forall2 (means W) (zip_with (specialised T) ps vs) ws).
  { induction 1 as [|p ? Hp]; intros vs ws [] same; inversion same; subst; constructor; auto. }
  apply all, Forall_forall; intros p _; induction p as [|c|s qs IH] using pattern_induction; intros v w Hw H; inversion H; subst.
  - assumption.
  - constructor; eauto using means_allowed.
  - constructor; [eauto using fields_sound | apply (type_own _ _ _ (means_typed _ _ _ _ Hw))].
Qed.

Lemma narrowed_length ps : forall ts, length (narrowed ps ts) = length ts.
Proof. induction ps; intros []; simpl; auto. Qed.

(** What a lemma about a worker says of an instance. *)
Lemma instance_together W k F L M vs ws us G X A U : true_facts T W F -> lemmas_hold T h k -> In L (claims T) ->
  lookup D (of_name L) (of_receiver L) = Some M -> Forall2 (means W) vs ws -> denotes W k G X -> denotes W k A U ->
  instance_of T F L M vs G A = Some us ->
  exists xs, Forall2 (means W) (vs ++ us) xs /\ Forall2 has_type ws (variables M) /\
    go_together T h (promised T h (result (signature M)) (of_result L) xs) k (Node (OCall (of_name L)) ws) (App X U).
Proof.
  intros facts lemmas Hin%(lemmas k) HM Hvs HG HA H; auto. unfold instance_of in H; destruct operands_in eqn:found; [|easy].
  destruct (operands_mean _ _ _ _ _ _ _ _ _ facts lemmas HG HA _ _ found) as [xs Hxs]; clear found.
  destruct (Nat.eqb_spec (length vs) (length (variables M))) as [size|]; [|easy].
  destruct (all2 (is_of_type T F) vs (variables M)) eqn:declared; [eapply are_of_types in declared; eauto | easy].
  destruct (all2 (is_match T F) _ vs) eqn:matching; [eapply all_match_sound in matching; eauto | easy].
  unfold is_instance, lemma_holds in *; destruct of_argument; [|easy]. remember (operand_types L M) as ts eqn:Hts; succeeds.
  pose proof (Forall2_app Hvs Hxs) as all; assert (typed : Forall2 has_type (ws ++ xs) (operand_types L M ++ accumulators L)) by eauto using are_of_types.
  destruct (pairs_apart _ _ _ _ _ typed); [unfold operand_types; now rewrite narrowed_length, <- (pairs_length _ _ _ Hvs)|].
  exists (ws ++ xs); repeat split; auto. apply Hin; auto; eapply fits_sound; eauto using decode_sound, stands_for_sound.
Qed.

Lemma owes_related W k t e E : owes W k (Returns t) 0 e E -> related k t e E.
Proof.
  intros H; rewrite <- (Nat.sub_0_r k), <- count_none; apply (H (fun k => related k t)); [apply related_observation|].
  simpl; auto using related_values.
Qed.

(** * The applications of a function that is to be shown related *)

Lemma fresh_app n ts us : fresh n (ts ++ us) = fresh n ts ++ fresh (length ts + n) us.
Proof. revert n; induction ts as [|t ts IH]; intros n; simpl; [|rewrite IH, Nat.add_succ_r]; reflexivity. Qed.

Lemma arguments_sound W k M ps Vs As : spells ps Vs As -> forall n ws, all_related (forms T) D (entry_at (forms T) D Phi h k) (types_in M ps) ws Vs ->
  Forall2 (means W) (fresh n (types_in M ps)) ws -> Forall2 (denotes W k) (each_argument (argument M) ps n) As.
Proof.
  induction 1 as [|x V ps Vs As _ IH|c qs Us Fs ps Vs As first inside _ IH]; intros n all HVs Hws; [constructor|..].
  - invert HVs; invert Hws; constructor; simpl; eauto using image_sound.
  - cbn [flat_map holes_in] in *; rewrite map_app in *; apply related_apart in HVs as (us & Us' & ws & Vs' & -> & same & HUs & ?).
    apply same_halves in same as [<- <-]; [|now rewrite (related_length _ _ _ _ _ _ HUs), length_map, (proj1 (spells_lengths _ _ _ first))].
    rewrite fresh_app, length_map in Hws; apply pairs_apart in Hws as []; [constructor; [constructor|]; eauto|].
    apply related_are_typed, pairs_length in HUs as ->; clear; revert n; induction (map _ _); simpl; auto.
Qed.

Lemma having_had_sound W k c M p later vs ws us Us A : situation W k c -> Forall2 (means W) vs ws ->
  all_related (forms T) D (entry_at (forms T) D Phi h k) (map (type_at M) (holes_in p)) us Us -> spells [p] Us [A] ->
  exists W', extends W W' /\ denotes W' k (argument M p (unknowns c)) A /\
    forall run E, Forall holds (having_had T c M p later vs run) -> tl_means (denotes W' k) run E ->
    if is_nil later then related k (result (signature M)) (FG.subst (ws ++ us) (body M)) E else comes_to_take T h k M later (ws ++ us) E.
Proof.
  intros [size ? ? ?] Hws HUs HA; destruct (fresh_means _ _ (proj2 (related_are_typed _ _ _) _ _ _ HUs) W) as (W' & later_on & longer & Hus).
  rewrite size in *; exists W'; split; [assumption|]. split.
  { assert (one : Forall2 (denotes W' k) (each_argument (argument M) [p] (unknowns c)) [A]); [|now inversion one].
    eapply arguments_sound; simpl; rewrite ?app_nil_r; eassumption. }
  pose proof (Forall2_app (all_mean_later _ _ _ _ _ later_on Hws) Hus) as all; unfold having_had; intros run E rest HE; destruct later.
  - apply (unless_empty_holds _ (ws ++ us)) in rest; [|clear rest; induction all; constructor; eauto using means_typed].
    apply (owes_related W'), (rest W' k); [split; simpl; eauto using facts_later, calls_later | | assumption].
    apply (fg_eval T W' _ _ _ [] (fun e => e)); auto using fg_hole.
  - apply (only _ rest W' k); [split; simpl; eauto using facts_later, calls_later | assumption..].
Qed.

End Cases.
