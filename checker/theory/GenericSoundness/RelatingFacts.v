(** The judgements of Relating.v are sound. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Spec Require FG Values Repaired.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine.
From Featherstep.Computing Require Effects.
From Featherstep.Soundness Require Safety.
From Featherstep.Generics Require Implements.
From Featherstep.Checker Require Symbolic.
From Featherstep.Soundness Require Import TargetRuns.
From Featherstep.Soundness Require Invariant Observations SymbolicValues SymbolicScalars.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Checks GenericPrimitives.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping Relating SourceMachine GenericRules.
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts SubtypingFacts Heads GenericInvariant SymbolFacts.
Import ListNotations.

Section Relating.
Variables (T : setting) (h : Repaired.half).
Hypothesis checked : sound_setting T.
Set Default Proof Using "All".
Notation D := (source T).
Notation Phi := (target T).
Notation r := (has_reps T).
Notation values k := (values D r (method D r Phi h k)).
Notation entry := (entry D r Phi h).
Notation at_head := (at_head D r Phi h).
Notation denotes := (denotes T h).
Notation is_value := (is_value T).
Let erasure := erasure_sound _ checked.

Lemma claims_hold k m s L : lemmas_hold T h k -> In L (claims_about T m s) -> of_name L = m /\ of_receiver L = s /\ lemma_holds T h k L.
Proof. intros lemmas [Hin ?]%filter_In; succeeds; auto. Qed.

Lemma declared_sound k m s M ts Cs : lemmas_hold T h k -> is_declared T m s = true -> lookup D m s = Some M -> 0 < k ->
  Forall3 (GenericRelation.is_evidence D r Phi h (k - 1)) ts (map (inst ts) (receiver_bounds M)) Cs ->
  reaches Phi (applied m s ts (Cs ++ reps r ts)) (serves D r Phi h k M ts).
Proof. intros lemmas (L & (<- & <- & holds)%(claims_hold _ _ _ _ lemmas) & ?)%existsb_exists HM; specialize (holds _ HM); succeeds; auto. Qed.

Lemma declared_related k m s : lemmas_hold T h k -> is_declared T m s = true -> 0 < k -> red_rel_decl D r Phi h k m s.
Proof.
  intros ? ? ? M ts Cs HM ?; eapply reaches_impl; [eapply declared_sound; eassumption|]. intros Y HY.
  apply (serves_entry D r Phi h k m s ts); [apply HY | congruence].
Qed.

Lemma name_entry k m s : lemmas_hold T h k -> is_declared T m s = true -> arity D s = 0 -> entry k (TNamed s []) m (Meth m s).
Proof.
  intros lemmas declared none; assert (Values.function (Meth m s)) by now repeat constructor.
  apply serves_entry; [assumption|]; intros M HM; destruct k; [split; [assumption | lia]|].
  apply (reached Phi 0 (Meth m s)); [constructor | constructor | intros ? HV; apply HV | apply (declared_sound _ _ _ _ [] []); auto with arith].
  apply (method_formed D (well_formed_source _ erasure)) in HM as (_ & _ & size & _); rewrite none in size. destruct (receiver_bounds M); [constructor | easy].
Qed.

Lemma target_closed m s G : definition Phi m s = Some G -> closed G.
Proof. rewrite <- (same_target _ checked); apply Invariant.target_closed, erasure. Qed.

Record sound_judge J := {
  read_sound : forall W k F i like t V U v, knows T W F -> lemmas_hold T h k -> denotes W k V U -> read J F i like t V = Some v ->
    exists w, is_value W v w /\ at_head k i w U;
  stands_sound : forall W k F m s ts us Y U, knows T W F -> lemmas_hold T h k -> Forall2 (is_argument T W) ts us -> denotes W k Y U ->
    stands J F m s ts Y = true -> entry k (TNamed s us) m U;
  coerces_sound : forall W k F t u i C U, knows T W F -> lemmas_hold T h k -> is_argument T W t u -> denotes W k C U ->
    coerces J F t i C = true -> is_coercion D r Phi h k u i U }.

Section Step.
Variables (J : judge) (W : world) (k : nat) (F : knowledge).
Hypotheses (judged : sound_judge J) (known : knows T W F) (lemmas : lemmas_hold T h k).

Lemma reads i like t V U v : denotes W k V U -> read J F i like t V = Some v -> exists w, is_value W v w /\ at_head k i w U.
Proof. now apply read_sound. Qed.

Lemma decode_sound t u like V U v : is_type T W t u -> denotes W k V U -> decode T J F t like V = Some v -> exists w, is_value W v w /\ values k u w U.
Proof.
  unfold decode; intros Ht HV; destruct (match V with At _ _ => _ | _ => _ end) eqn:given; intros H; [|clear given]; succeeds.
  - inversion HV as [| | | | |? ? w x ? ? [Hx _]| | | | | | | |]; subst. rewrite (equal_types T W erasure F known _ _ _ _ (proj1 Ht) Hx); eauto.
  - use head_sound in Heqo as <-; eauto. destruct (reads _ _ _ _ _ _ HV Heqo0) as (w & ? & ?); eauto 6 using at_head_values, has_type_sound.
Qed.

Lemma decode_inner_sound like V U v : denotes W k V U -> decode_inner T J F like V = Some v -> exists w, is_value W v w /\ values k (own w) w U.
Proof.
  unfold decode_inner; intros HV H; pose proof (seen_sound T h checked W k F known _ _ HV) as plain.
  assert (by_tag : (s <- constructor_of T F V ;; need negb (is_interface D s) ;; read J F s like None V) = Some v -> exists w, is_value W v w /\ values k (own w) w U).
  { clear H; intros H; succeeds. destruct (reads _ _ _ _ _ _ HV H) as (w & ? & []%at_struct); eauto. now apply negb_true_iff. }
  destruct seen; auto. injection H as <-; invert plain; eauto.
Qed.

Lemma is_related_sound t u v w V U : is_type T W t u -> is_value W v w -> denotes W k V U -> is_related T J F t v V = true -> values k u w U.
Proof. unfold is_related, is_equal; intros; succeeds. use decode_sound in Heqo as (x & ? & ?); eauto. erewrite (equal_values T W erasure F known _ _ w x); eauto. Qed.

Lemma is_inside_sound v w V U : is_value W v w -> denotes W k V U -> is_related_inside T J F v V = true -> values k (own w) w U.
Proof. unfold is_related_inside, is_equal; intros; succeeds. use decode_inner_sound in Heqo as (x & ? & ?); eauto. erewrite (equal_values T W erasure F known _ _ w x); eauto. Qed.

Lemma is_at_head i like v w V U : is_value W v w -> denotes W k V U -> is_equal T F v (read J F i like None V) = true -> at_head k i w U.
Proof. unfold is_equal; intros; succeeds. use reads in Heqo as (x & ? & ?); eauto. erewrite (equal_values T W erasure F known _ _ w x); eauto. Qed.

Lemma is_entry_sound v w m Y U : is_value W v w -> denotes W k Y U -> is_entry T J F v m Y = true -> entry k (own w) m U.
Proof.
  unfold is_entry; intros Hv HY H; destruct (match Y with Entry _ _ => _ | _ => _ end) eqn:given.
  { succeeds; apply same_term_eq in given as <-; invert HY. erewrite (one_value T W erasure _ w); eauto. }
  clear given; eapply for_each_sound in H; eauto; cbv beta in H.
  assert (exists F', (if struct_of T F v then Some F else narrowed T F v [head (own w)]) = Some F' /\ knows T W F') as (F' & same & ?).
  { destruct struct_of; eauto. eapply narrowed_sound; [auto | auto | apply Hv | left; symmetry; apply own_code, Hv]. }
  rewrite same in H; eapply (stands_sound _ judged) in H; [exact H | eauto..]. now apply value_parts.
Qed.

Lemma is_evidence_sound ts us bs rs Vs Us : Forall2 (is_argument T W) ts us -> Forall2 (is_argument T W) bs rs -> Forall2 (denotes W k) Vs Us ->
  Relating.is_evidence T J F ts bs Vs = true -> exists Cs, Us = Cs ++ reps r us /\ Forall3 (GenericRelation.is_evidence D r Phi h k) us rs Cs.
Proof.
  unfold Relating.is_evidence; intros Hts Hbs [HCs HRs]%(pairs_at _ _ _ (length ts)) H.
  destruct (all2 (meets T F) ts bs) eqn:met; [eapply meets_sound in met; eauto | easy]. destruct (all2 _ (combine ts bs) _) eqn:each; [|easy].
  exists (firstn (length ts) Us); split.
  - rewrite <- (firstn_skipn (length ts) Us) at 1; f_equal. revert H HRs; generalize (skipn (length ts) Vs) (skipn (length ts) Us).
    clear - Hts known erasure checked; unfold reps; destruct r; [|intros ? ? none pairs; now destruct pairs]. induction Hts; intros ? ? all pairs; destruct pairs; try easy. apply andb_prop in all as [].
    simpl; f_equal; eauto using represents_sound, argument_type.
  - revert each HCs; generalize (firstn (length ts) Vs) (firstn (length ts) Us); clear H HRs; revert bs rs Hbs met.
    induction Hts as [|t u ? ? Ht]; intros ? ? Hbs met ? ? each HCs; destruct Hbs as [|b x ? ? Hb], HCs; try discriminate; constructor.
    all: apply andb_prop in met as [[]%andb_prop ?], each as [first ?]; eauto.
    succeeds; use head_sound in Heqo as <-; eauto using argument_type.
    apply Heads.coercion_evidence; [apply Ht | assumption | apply subtype_below; [apply Ht | assumption] | eapply coerces_sound; eauto].
Qed.

Lemma all_decoded (likes : list (option term)) ts us : Forall2 (is_argument T W) ts us -> forall first Vs Us vs, Forall2 (denotes W k) Vs Us ->
  all_some (fun '(f, u) => decode T J F u (nth f likes None)) (combine (seq first (length ts)) ts) Vs = Some vs ->
  exists ws, Forall2 (is_value W) vs ws /\ Forall3 (values k) us ws Us.
Proof.
  induction 1 as [|t u ? ? Ht _ IH]; intros first ? ? vs [] found; simpl in found; succeeds; [repeat econstructor|].
  use decode_sound in Heqo as (w & ? & ?); eauto using argument_type. use IH in Heqo0 as (ws & ? & ?); eauto. all: exists (w :: ws); split; now constructor.
Qed.

Lemma read_struct_sound s like t Vs Us v : Forall2 (denotes W k) Vs Us -> read_struct T J F s like t Vs = Some v ->
  exists w, is_value W v w /\ head (own w) = s /\ values k (own w) w (built (K s) Us).
Proof.
  unfold read_struct; intros [first later]%(pairs_at _ _ _ (length (fields D s))) H.
  destruct (if r then _ else _) as [ts|] eqn:Hts; [|easy]. destruct forallb eqn:grounds; [use all_ground in grounds as [us Hus]; eauto | easy].
  assert (same : skipn (length (fields D s)) Us = reps r us).
  { unfold reps; clear H first; destruct r; [|now destruct later]. apply each_some_pairs in Hts; revert ts us Hts Hus.
    induction later; intros ? ? Hts Hus; invert Hts; invert Hus; simpl in *; f_equal; eauto.
    edestruct type_in_sound as (u & [] & ->); eauto. f_equal; eapply one_type; eauto. all: now destruct H3. }
  clear Hts; destruct each_some as [fs|] eqn:Hfs; [eapply instances_sound in Hfs; eauto | easy].
  destruct all_some as [vs|] eqn:Hvs; [use all_decoded in Hvs as (ws & ? & ?); eauto | easy].
  eapply struct_value_sound in H; eauto. eexists; split; [exact H|]; split; [reflexivity|].
  rewrite <- (firstn_skipn (length (fields D s)) Us), same; destruct H as [_ H]; inversion H; now constructor.
Qed.

Lemma read_step_sound i like t V U v : denotes W k V U -> read_step T J F i like t V = Some v -> exists w, is_value W v w /\ at_head k i w U.
Proof.
  unfold read_step; intros HV H; pose proof (seen_sound T h checked W k F known _ _ HV) as plain.
  destruct (match seen T F V with Whole _ _ => _ | _ => _ end) eqn:given; [|clear given plain].
  { succeeds; invert plain; eauto. use is_struct_sound in Heqb as <-; eauto using at_own. }
  destruct opened as [[c A]|] eqn:found; [use opened_sound in found as (X & -> & HA); eauto | easy].
  destruct same_con eqn:same; [apply same_con_eq in same as -> | easy]. destruct (declared D i) eqn:Hi.
  - destruct (items A) eqn:HVs; [|easy]. use items_sound in HVs as (Us & -> & ?); eauto.
    use read_struct_sound in H as (w & ? & <- & ?); eauto using at_own.
  - destruct (items A) as [[|V0 Ys]|] eqn:HVs; try easy. use items_sound in HVs as (? & -> & all); eauto; inversion all as [|? U0 ? Zs HV0 HYs]; subst.
    succeeds; use decode_inner_sound in Heqo as (w & Hv & ?); eauto. exists w; split; [assumption|]. unfold Heads.at_head, is_interface; rewrite Hi.
    split; [eauto using own_ground|]. exists U0, Zs; do 2 (split; auto). apply all2_pairs in Heqb; clear all HA HV; revert Zs HYs.
    induction Heqb; intros ? HYs; invert HYs; constructor; eauto using is_entry_sound.
  - succeeds; invert HA. use is_struct_sound in Heqb as <-; eauto. eexists; split; [eassumption|].
    apply at_own, red_rel_scalar; match goal with Hv : is_value W v _ |- _ => now destruct Hv as [_ Hv]; inversion Hv end.
Qed.

Lemma held_sound f A u v w m U : denotes W k (Held f [A] [u]) U -> is_value W v w ->
  (if match name_in f with Some n => m == n | None => false end then equal T F v u else false) = true -> exists Y V, is_held D r Phi h k m w Y V U.
Proof.
  inversion 1 as [| | | | | | | |? ? ? n x ? ? ? _ _ Hx named| | | | |]; subst; rewrite named; intros Hv ?; succeeds.
  rewrite (equal_values T W erasure F known _ _ _ _ Hv Hx); eauto.
Qed.

Lemma is_view_sound view v w t u V U : is_value W v w -> is_type T W t u -> denotes W k V U -> is_view T J F view v t V = true -> in_view T h k view w u U.
Proof.
  intros Hv Ht HV H; destruct view; cbn [is_view in_view] in *; eauto using is_related_sound, is_inside_sound, is_entry_sound.
  - succeeds; invert HV. erewrite (equal_values T W erasure F known _ _ w); eauto.
  - destruct V as [| | | | | | | |f [|A []] [|x []]| | | | | | |]; try easy. eauto using held_sound.
Qed.

Lemma fits_sound X ws ts p : are_operands T W X ws ts -> forall V U, denotes W k V U -> fits T J F X p V = true -> shaped T h k ws ts p U.
Proof.
  intros HX.
  assert (all : forall ps Vs Us, Forall (fun p => forall V U, denotes W k V U -> fits T J F X p V = true -> shaped T h k ws ts p U) ps ->
    Forall2 (denotes W k) Vs Us -> all2 (fits T J F X) ps Vs = true -> Forall2 (shaped T h k ws ts) ps Us).
  { intros ps Vs Us IH; revert Vs Us; induction IH; intros ? ? [] Hall; simpl in Hall; succeeds; eauto. }
  induction p as [[| | | | |t| |x fs view| |p|p|x fs p] IH] using SymbolicValues.shape_induction; intros V U HV H; cbn [fits] in H.
  - constructor; eauto using denotes_closed.
  - succeeds; invert HV; constructor.
  - succeeds; apply SymbolicValues.literals_eq in H as <-; invert HV. eapply literal_sound in Heqo; eauto; injection Heqo as ->; constructor.
  - eapply spelled_out_sound in HV; eauto; succeeds; apply same_con_eq in Heqb as <-. invert HV; eauto using shaped_data.
  - succeeds; apply same_exp_eq in Heqb as <-. invert HV; eauto using shaped_closure.
  - destruct any_instance eqn:Ht; [eapply any_instance_sound in Ht; eauto | easy]. destruct decode eqn:decoded; [|easy].
    use decode_sound in decoded as (w & _ & ?); eauto using shaped_related.
  - constructor; eapply stands_sound; eauto.
  - succeeds; use operand_sound in Heqo as (? & ? & ? & ? & ?); eauto using shaped_part, is_view_sound.
  - easy.
  - succeeds; use operand_type in Heqo as (? & ? & ?); eauto. econstructor; eauto. eapply coerces_sound; eauto.
  - succeeds; use operand_type in Heqo as (u & ? & ?); eauto. erewrite (represents_sound T h checked W k F known _ u _ U); eauto using shaped_representation, argument_type.
  - succeeds; use operand_sound in Heqo as (? & ? & ? & ? & ?); eauto. use operand_type in Heqo0 as (? & ? & ?); eauto using shaped_bounded, is_at_head.
Qed.

Lemma is_applied_sound m s ts us B env Us : Forall2 (is_argument T W) ts us -> Forall2 (denotes W k) env Us -> is_applied T J F m s ts (Lam B) env = true ->
  exists M, lookup D m s = Some M /\ forall j, j < k -> takes_receiver D r Phi h j M us (subst 0 Us (Lam B)).
Proof.
  unfold is_applied; intros Hts HUs H; destruct (lookup D m s) as [M|] eqn:HM; [|easy]. destruct after_evidence as [G|] eqn:after; [|easy]. exists M; split; [reflexivity|]; intros j Hj.
  destruct same_exp eqn:same; [apply same_exp_eq in same as <- | easy]. destruct is_declared eqn:declared; [|easy].
  destruct each_some eqn:Hbs; [eapply instances_sound in Hbs; eauto | easy]. set (n := evidence_size r (length ts)) in *.
  pose proof (all_denote_closed T h checked _ _ _ _ HUs) as closed; rewrite <- (firstn_skipn n Us) in closed |- *; apply Forall_app in closed as [first later].
  use is_evidence_sound in H as (Cs & same & HCs); [| eassumption.. | apply pairs_at, HUs]. rewrite same in *.
  assert (size : length (Cs ++ reps r us) = n).
  { destruct (triples_length _ _ _ _ HCs) as [_ size]; unfold n, reps; rewrite length_app, size, (pairs_length _ _ _ Hts); destruct r; simpl; rewrite ?length_map; lia. }
  assert (served := declared_sound k m s M us Cs lemmas declared HM ltac:(lia) ltac:(eapply evidence_monotone; eauto; lia)).
  unfold after_evidence in after; destruct definition as [G|] eqn:defined; [|easy]. destruct Hts as [|t u ts us]; cbn [length] in after; fold n in after.
  - injection after as ->; rewrite (target_closed _ _ _ defined) by lia. apply (reached Phi 0 _ (Meth m s)) in served; [|constructor | constructor | intros ? HV; apply HV].
    intros w V HV; eapply reaches_later; [apply steps_one, tl_method; [eapply are_values, HV | exact defined] | now intros ? [] | now apply served].
  - change (S (length ts)) with (length (t :: ts)) in after; fold n in after; succeeds.
    match goal with same : same_exp _ _ = true |- _ => rewrite (same_exp_eq _ _ same) in defined end.
    assert (only_evidence : forall rest, Forall closed_value rest -> subst 0 ((Cs ++ reps r (u :: us)) ++ rest) (Lam B) = subst 0 (Cs ++ reps r (u :: us)) (Lam B)).
    { intros rest ?; rewrite <- subst_subst by now apply all_closed. f_equal; eapply Safety.scoped_closed; [eassumption | lia]. }
    eapply reached in served; [| eapply function_steps; eauto | constructor | intros ? HV; apply HV].
    rewrite only_evidence in served |- * by auto using closed_value_tuple. now apply served.
Qed.

Lemma by_lemma_sound m s ts us Y U : Forall2 (is_argument T W) ts us -> denotes W k Y U -> by_lemma T J F m s ts Y = true -> entry k (TNamed s us) m U.
Proof.
  unfold by_lemma; intros Hts HY H; destruct lookup as [M|] eqn:HM; [|easy]. destruct each_some eqn:Hbs; [eapply instances_sound in Hbs; eauto | easy].
  destruct existsb eqn:found; [|easy]. apply existsb_exists in found as (L & (<- & <- & holds)%(claims_hold _ _ _ _ lemmas) & fitting).
  specialize (holds _ HM); destruct of_argument; [easy|]. eapply meets_sound in H; eauto.
  eapply fits_sound in fitting; [| eapply (combined_operands T h checked W [] [] [] []); eauto | eassumption].
  assert (served : serves D r Phi h k M us U).
  { apply argument_codes in Hts as []; [|assumption]. destruct of_function; try (now apply holds); inversion fitting. }
  apply serves_entry; [apply served | congruence].
Qed.

Lemma stands_step_sound m s ts us Y U : Forall2 (is_argument T W) ts us -> denotes W k Y U -> stands_step T J F m s ts Y = true -> entry k (TNamed s us) m U.
Proof.
  unfold stands_step; intros Hts HY H; destruct (match Y with Entry _ _ => _ | _ => _ end) eqn:given; [clear H | eauto using by_lemma_sound].
  destruct HY as [|env B Us HUs| | | | |v n w ? Hv| | | | | | |]; try easy; succeeds.
  - pose proof (closure_closed _ B (all_denote_closed T h checked _ _ _ _ HUs)). use is_applied_sound in given as (M & HM & ?); eauto.
    apply serves_entry; [now split | intros M' ?; replace M' with M by congruence; now split].
  - invert Hts; now apply name_entry.
  - use is_struct_sound in Heqb as <-; eauto. use all_equal_types in given as <-; eauto. now apply value_parts.
  - now invert Hts.
Qed.

(** * TL's evaluation *)

Lemma all_read i Vs Us : Forall2 (denotes W k) Vs Us -> forall vs, each_some (read J F i None None) Vs = Some vs ->
  exists ws, Forall2 (is_value W) vs ws /\ Forall2 (at_head k i) ws Us.
Proof.
  induction 1 as [|V U ? ? HV _ IH]; intros vs H; simpl in H; succeeds; [eauto|].
  destruct (reads _ _ _ _ _ _ HV Heqo) as (w & ? & ?), (IH _ eq_refl) as (ws & ? & ?); eauto 6.
Qed.

Lemma at_scalar s w U : is_scalar D s = true -> at_head k s w U -> exists c, w = Literal c /\ U = scalar c.
Proof.
  intros Hs H; pose proof (at_head_well _ _ _ _ _ _ _ _ H) as [same _]%well_own.
  apply at_struct in H as [<- H]; [|unfold is_scalar, is_interface in *; now destruct declared]. rewrite same in H.
  apply scalar_values in H as (c & ? & ? & _); eauto.
Qed.

Lemma tl_operands_sound p V U vs : denotes W k V U -> tl_operands T J F p V = Some vs ->
  exists ws, Forall2 (is_value W) vs ws /\ forall q, is_equality q = is_equality p -> TL.primitive q U = FGG.primitive q ws.
Proof.
  unfold tl_operands; intros HV H; destruct items as [Vs|] eqn:HVs; [use items_sound in HVs as (Us & -> & HUs); eauto | easy].
  unfold TL.primitive, FGG.primitive, tuple; rewrite spine_apps.
  match type of H with match ?x with _ => _ end = _ => destruct x eqn:compared end; [injection H as -> | clear compared].
  - destruct (is_equality p); [|easy]. destruct (Relating.shows_types T) eqn:shown; [|easy].
    assert (shows : GenericPrimitives.shows_types D r).
    { unfold Relating.shows_types in shown; destruct r; [now left | right]. intros s ? ?; destruct (arity D s) eqn:Hn; [reflexivity|].
      rewrite (proj2 (existsb_exists _ _)) in shown; [easy|]. exists s; unfold is_generic; rewrite Hn; auto using Implements.in_structs. }
    destruct HUs as [|V1 U1 ? ? H1 [|V2 U2 ? ? H2 []]]; try (now destruct V1); [easy|].
    enough (exists w1 w2, Forall2 (is_value W) vs [w1; w2] /\ TL.same_value U1 U2 = FGG.same_value w1 w2) as (w1 & w2 & ? & same).
    { exists [w1; w2]; split; [assumption|]. intros [] [=]; simpl; now rewrite same. }
    set (by_head := first_some _ _) in compared.
    assert (by_head = Some vs \/ exists v t, V1 = At v t /\ each_some (decode T J F t None) [V1; V2] = Some vs) as [H|(v & t & -> & H)].
    { destruct V1; auto. destruct (each_some (decode _ _ _ _ _) _) eqn:? in compared; [injection compared as ->|]; eauto. }
    + apply first_some_in in H as (? & _ & H); destruct head_shown as [i|]; [|easy]. destruct (if is_interface D i then _ else _) eqn:own_head; [|easy].
      eapply (all_read _ _ [U1; U2]) in H as (ws & ? & both); auto. inversion both as [|w1 ? ? ? ? one]; inversion one as [|w2 ? ? ? ? none]; invert none; subst.
      exists w1, w2; split; [assumption|]. eapply (same_at_head _ _ _ _ _ i); eauto. destruct is_interface; auto.
    + assert (exists u, is_type T W t u) as [u Hu] by (invert H1; eauto). cbn [each_some] in H; clear compared; succeeds.
      use decode_sound in Heqo as (w1 & [? ?] & HU1); eauto. use decode_sound in Heqo1 as (w2 & ? & HU2); eauto. exists w1, w2; split; [now repeat (constructor; auto)|].
      apply eq_true_iff_eq; rewrite (same_value_eq D), (same_equality _ _ _ shows _ _ _ HU1 _ _ _ HU2); auto using well_value; reflexivity.
  - succeeds; use all_read in H as (ws & ? & all); eauto. exists ws; split; [assumption|]; intros q _.
    assert (exists cs, ws = map (fun c => Literal c) cs /\ Us = map scalar cs) as (cs & -> & ->).
    { clear HV HUs H; induction all as [|? ? ? ? (c & -> & ->)%(at_scalar _ _ _ Heqb) _ (cs & -> & ->)]; [now exists [] | now exists (c :: cs)]. }
    assert (same : forall c d, TL.same_value (scalar c) (scalar d) = same_literal c d) by now intros [] [].
    unfold operate; destruct cs as [|c [|d []]]; cbn [map]; rewrite ?literal_in_scalar, ?same; now destruct q.
Qed.

Lemma condition_sound V U v : denotes W k V U -> condition_in T J F V = Some v -> exists c, is_value W v (Literal c) /\ U = scalar c.
Proof.
  unfold condition_in; intros HV H; succeeds. destruct (reads _ _ _ _ _ _ HV H) as (w & ? & (c & -> & ->)%(at_scalar _ _ _ Heqb)); eauto.
Qed.

Lemma sight_sound : sees (denotes W k) Phi (sight_of T J F).
Proof.
  split; cbn [sight_of as_data at_once as_bound computed literal_seen is_constant].
  - now apply spelled_out_sound.
  - intros G X V U R HG HV H; succeeds; inversion HG as [| | | | | | | | |? ? u ? Ht [_ maps]| | | |]; subst.
    use decode_sound in Heqo as (w & ? & (N & Y & ? & ?)%(maps k)); eauto using argument_type, denotes_whole.
  - auto.
  - intros p V U HV; unfold tl_primitive; destruct tl_operands eqn:H; [|exact I]. use tl_operands_sound in H as (ws & Hws & ->); eauto.
    apply (primitive_sound T W erasure F known p) in Hws; destruct primitive_on; auto. destruct Hws as (c & ? & ?); eauto using scalar_sound.
  - intros V U b HV H; succeeds. destruct (condition_sound _ _ _ HV Heqo) as (c & Hv & ->). eapply literal_sound in H; eauto; congruence.
  - auto using denotes_bare, scalar_value.
Qed.

Lemma value_within_sound V n : forall run E, tl_means (denotes W k) run E -> value_within T n (sight_of T J F) run = Some V -> reaches Phi E (denotes W k V).
Proof.
  assert (ended : forall E, tl_means (denotes W k) (Give V, []) E -> reaches Phi E (denotes W k V)).
  { inversion 1 as [|? ? ? ? ? hole]; invert hole; now apply reaches_now. }
  induction n as [|n IH]; intros run E HE H; cbn [value_within] in H; [succeeds; auto|].
  destruct (move_by (sight_of T J F) run) as [next|] eqn:move.
  - use move_by_sound in move as (N & E' & ? & ?); eauto using plainly, sight_sound. destruct run as [[] []]; succeeds; eauto using reaches_after.
  - succeeds; auto. apply application_means in HE as (R & X & U & ? & ? & ? & ->).
    eapply (enter_sound T h checked) in Heqo as (N & E & ? & ?); eauto using reaches_after.
Qed.

End Step.

Lemma coerces_step_sound J W k F t u i C U : sound_judge J -> knows T W F -> lemmas_hold T h k -> is_argument T W t u -> denotes W k C U ->
  coerces_step T J F t i C = true -> is_coercion D r Phi h k u i U.
Proof.
  intros judged known lemmas Ht HC.
  assert (by_running : match value_within T (depth T) (sight_of T J (with_value F (resolved F t))) (Give (At (next_unknown F) t), [Function C]) with
    | Some V => is_equal T (with_value F (resolved F t)) (next_unknown F) (read J (with_value F (resolved F t)) i (Some (next_unknown F)) None V)
    | None => false end = true -> is_coercion D r Phi h k u i U).
  { destruct value_within eqn:runs; [intros H | easy]. split; [eauto using denotes_closed|]; intros j w V Hj HV; apply argument_type in Ht; [|assumption].
    destruct (with_value_sound T erasure W F (resolved F t) u w) as (W' & ? & known' & ?); eauto using resolved_type, values_typed.
    apply (lemmas_smaller T h checked _ j) in lemmas; [|assumption].
    eapply reaches_impl; [eapply (value_within_sound J W' j), runs; eauto | intros; eapply is_at_head; eauto].
    apply (tl_give _ _ V _ (App U)); [eauto using denotes_at, type_later | apply (tl_function _ _ U [] (fun E => E)); eauto using denotes_later, tl_hole]. }
  destruct C; try exact by_running. cbn [coerces_step]; intros H; succeeds. inversion HC as [| | | | | | | | |? ? x ? [Hx _]| | | |]; subst.
  now rewrite (equal_types T W erasure F known _ _ _ _ (proj1 Ht) Hx).
Qed.

Lemma judge_sound n : sound_judge (judge_within T n).
Proof. induction n; split; try easy; cbn [judge_within read stands coerces]; eauto using read_step_sound, stands_step_sound, coerces_step_sound. Qed.

End Relating.
