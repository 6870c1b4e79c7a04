(** The cost table, as a theorem about runs that end in a value. *)

From Coq Require Import List Arith Lia Setoid.
From Featherstep.Spec Require Import Reduction FG TL Typing Coercions Expressions Programs Translate Values Cost.
From Featherstep.Facts Require Import Lists ReductionFacts FGFacts TLFacts TypingFacts.
From Featherstep.Translation Require Import TranslateFacts Equivalence Outcomes.
From Featherstep.Paper Require Import PaperRelation PaperTranslation PaperLemmas ExactSteps.
Import ListNotations.

Section Cost.
Variable D : decls.

Notation uses := (uses D).
Notation all_use := (all_use D).
Notation Phi := (translate_methods D).
Notation fg_runs := (steps (FG.step D)).
Notation tl_runs := (steps (TL.step Phi)).

Lemma coerce_cases t u E : subtype D t u ->
  (t = u /\ coerce D t u E = E) \/ (t <> u /\ exists E1, td_cons D t u E1 /\ coerce D t u E = App E1 E).
Proof. intros H; rewrite <- (same_coerce _ _ _ _ H); setoid_rewrite same_cons; now apply coerce_cases. Qed.

Lemma translated_definition m s M : lookup D m s = Some M -> definition Phi m s = Some (translate_method D M).
Proof.
  unfold lookup, definition, translate_methods; induction (methods D); simpl; [easy|]. destruct (_ && _)%bool; auto. now intros [= ->].
Qed.

Definition finishes n e := exists m v, m < n /\ fg_runs m e v /\ FG.value v.

Lemma finishes_operand n o vs e es :
  finishes n (Node o (vs ++ e :: es)) -> Forall FG.value vs -> finishes n e.
Proof.
  intros (m & w & ? & H & ?) ?; apply operand_finishes in H as (j & v & ? & ?); auto.
  exists j, v; split; auto; lia.
Qed.

Lemma finishes_after n j e e' : finishes n e -> fg_runs j e e' -> finishes (n - j) e'.
Proof.
  intros (m & v & ? & ? & ?) Hj.
  destruct (ends_after _ (FGFacts.deterministic D) j m e e' v Hj) as (? & ? & _);
    [split; auto using FGFacts.value_normal | exists (m - j), v; split; auto; lia].
Qed.

Lemma finishes_later n j e e' : finishes n e -> fg_runs j e e' -> finishes n e'.
Proof.
  intros He H; destruct (finishes_after _ _ _ _ He H) as (m & v & ? & ?); exists m, v; split; auto; lia.
Qed.

Lemma panic_never_finishes n e : FG.panic D e -> ~ finishes n e.
Proof.
  intros Hp (m & v & _ & Hrun & ?); inversion Hrun; subst;
    [eapply FGFacts.panic_not_value | eapply FGFacts.panic_normal]; eauto.
Qed.

Lemma named : red_rel_decls D by_name.
Proof. now intros m s M (_ & <- & <-)%lookup_some. Qed.

(** The claim for an expression, and for a list of them at wanted types inside any two contexts. *)
Definition costed n Gamma e t := forall G vs Vs,
  map fst G = Gamma -> red_rel_vb D by_name G vs Vs -> finishes n (FG.subst vs e) ->
  exists v V rows, uses Gamma vs e v rows /\ matches D t v V /\
    fg_runs (fg_cost rows) (FG.subst vs e) v /\
    tl_runs (tl_cost rows) (TL.subst 0 Vs (translate_exp D G e)) V.

Definition all_costed n Gamma es ts := forall G vs Vs (K : list FG.exp -> FG.exp) R,
  map fst G = Gamma -> red_rel_vb D by_name G vs Vs ->
  (forall us ds, Forall FG.value us -> length (us ++ ds) < length es ->
     lifts (FG.step D) (fun d => K (us ++ d :: ds)) /\
     forall d, finishes n (K (us ++ d :: ds)) -> finishes n d) ->
  (forall Us Ds, Forall TL.value Us -> length (Us ++ Ds) < length es ->
     lifts (TL.step Phi) (fun E => R (Us ++ E :: Ds))) ->
  finishes n (K (map (FG.subst vs) es)) ->
  exists ws Ws rows, all_use Gamma vs es ts ws rows /\ all_related D by_name ts ws Ws /\
    fg_runs (fg_cost rows) (K (map (FG.subst vs) es)) (K ws) /\
    tl_runs (tl_cost rows) (R (map (TL.subst 0 Vs) (zip_with (translate_at D G) es ts))) (R Ws).

Ltac add_up := unfold fg_cost, tl_cost; rewrite ?map_app, ?list_sum_app; simpl; lia.

Lemma costed_more n Gamma e t u es us :
  typed D Gamma e t -> costed n Gamma e t -> subtype D t u -> all_costed n Gamma es us ->
  all_costed n Gamma (e :: es) (u :: us).
Proof.
  intros He IH Hsub IHs G vs Vs K R HG Hvb HK HR Hfin; cbn [map zip_with] in *.
  destruct (HK [] (map (FG.subst vs) es)) as [HK0 inner]; [auto | simpl; rewrite length_map; lia|].
  destruct (IH G vs Vs) as (v & V & rows & ? & HV & Hfg & Htl); auto.
  assert (coerced : exists W, matches D u v W /\
    tl_runs (tl_cost (rows ++ sub_rows t u)) (TL.subst 0 Vs (translate_at D G e u)) W).
  { unfold translate_at, sub_rows; rewrite HG, (type_of_typed _ _ _ _ He).
    destruct (coerce_cases t u (translate_exp D G e) Hsub) as [[<- ->] | (? & E1 & HE1 & ->)];
      destruct type_eq_dec; try easy; [rewrite app_nil_r; eauto|].
    destruct (cons_steps D Phi _ named _ _ _ _ _ HE1 HV) as (W & HW & ?), (closed_cons _ _ _ _ HE1) as [? Hc].
    exists W; split; auto. cbn [TL.subst]; rewrite Hc by auto.
    eapply steps_eq; [eapply steps_trans, HW; apply steps_lift, Htl | destruct t; add_up].
    now apply argument_context. }
  destruct coerced as (W & HW & Hcoerced); apply (steps_lift _ _ _ _ _ HK0) in Hfg.
  destruct (IHs G vs Vs (fun es => K (v :: es)) (fun Es => R (W :: Es)))
    as (ws & Ws & rest & ? & ? & Hfgs & Htls); eauto using finishes_later.
  { intros ws ds ? ?; apply (HK (v :: ws)); [eauto using source_value | simpl; lia]. }
  { intros Ws Ds ? ?; apply (HR (W :: Ws)); [eauto using target_value | simpl; lia]. }
  exists (v :: ws), (W :: Ws), (rows ++ sub_rows t u ++ rest); repeat split.
  - rewrite <- (type_of_typed _ _ _ _ He); now constructor.
  - now constructor.
  - eapply steps_eq; [eapply steps_trans; eassumption|].
    unfold sub_rows; destruct type_eq_dec, t; add_up.
  - eapply steps_eq; [eapply steps_trans, Htls | ].
    + apply (steps_lift _ (fun E => R (E :: _))), Hcoerced. apply (HR []); auto.
      simpl; rewrite length_map; clear; revert us; induction es; intros []; simpl; auto with arith.
    + add_up.
Qed.

Lemma in_node n o before us ds : Forall FG.value before -> Forall FG.value us ->
  lifts (FG.step D) (fun d => Node o (before ++ us ++ d :: ds)) /\
  forall d, finishes n (Node o (before ++ us ++ d :: ds)) -> finishes n d.
Proof.
  intros ? ?; assert (Forall FG.value (before ++ us)) by now apply Forall_app.
  split; [intros ? ? ? | intros ?]; rewrite !app_assoc; eauto using fg_context, finishes_operand.
Qed.

Hypothesis core : extended D = false.
Hypothesis methods_typed : Forall (t_func D) (methods D).

(** From a receiver and its method's name on, given the claim for shorter runs. *)
Lemma costed_call n Gamma G vs Vs s M m v V es :
  (forall j Gamma es ts, j < n -> typed_below D Gamma es ts -> all_costed j Gamma es ts) ->
  all_costed n Gamma es (params (signature M)) ->
  map fst G = Gamma -> red_rel_vb D by_name G vs Vs ->
  lookup D m s = Some M -> matches D (TStruct s) v V ->
  finishes n (Call v m (map (FG.subst vs) es)) ->
  exists ws w W rows2 rows3,
    all_use Gamma vs es (params (signature M)) ws rows2 /\
    all_use (variables M) (v :: ws) [body M] [result (signature M)] [w] rows3 /\
    matches D (result (signature M)) w W /\
    fg_runs (fg_cost rows2 + (1 + fg_cost rows3)) (Call v m (map (FG.subst vs) es)) w /\
    tl_runs (2 + (tl_cost rows2 + (2 + tl_cost rows3)))
      (call (Meth m s) V (map (TL.subst 0 Vs) (zip_with (translate_at D G) es (params (signature M))))) W.
Proof.
  intros shorter IHs HG Hvb HM HV Hfin; destruct (lookup_some _ _ _ _ HM) as (_ & Hs & _).
  destruct (method_steps D Phi by_name _ _ _ _ V (translated_definition _ _ _ HM))
    as (F & HF & ? & Hbody); [eauto using target_closed_value|].
  destruct (IHs G vs Vs (fun es => Call v m es) (fun Es => App F (tuple Es)))
    as (ws & Ws & rows2 & ? & HWs & Hfg & Htl); auto.
  { intros; apply (in_node n _ [v]); eauto using source_value. }
  { intros; now apply tuple_context. }
  pose proof (steps_one _ _ _ (fg_call_step _ _ _ _ _ _ _ _ _ _ HM HV HWs)) as Hcall.
  assert (n - 1 < n) as Hn by (destruct Hfin as (? & ? & ? & _); lia).
  destruct (shorter _ _ _ _ Hn (method_typed _ _ _ _ methods_typed HM) (method_env M) (v :: ws)
      (Ws ++ [tuple Ws; V]) (hd FG.unbound) (hd unbound))
    as (ws' & Ws' & rows3 & ? & Hresult & Hfg' & Htl').
  - rewrite <- same_method_env; apply method_env_types.
  - subst s; now apply vb_method.
  - intros [] ? ?; simpl; [split; auto; now intros ? ? | lia].
  - intros [] ? ?; simpl; [now intros ? ? ? | lia].
  - eauto using finishes_after, finishes_later.
  - inversion Hresult as [|? w W ? ? ? ? Hnone]; inversion Hnone; subst.
    exists ws, w, W, rows2, rows3; repeat split; eauto using steps_trans.
    eapply steps_trans; [apply (steps_lift _ (fun F => App F _)), HF; apply function_context|].
    eauto using steps_trans.
Qed.

Lemma all_typed_costed n : forall Gamma,
  (forall e t, typed D Gamma e t -> costed n Gamma e t) /\
  (forall es ts, typed_below D Gamma es ts -> all_costed n Gamma es ts).
Proof.
  induction n as [n shorter] using lt_wf_ind.
  assert (no_scalar : forall s, is_scalar D s = false) by (unfold is_scalar; now rewrite core).
  assert (first : forall Gamma e t o es G vs Vs, costed n Gamma e t -> map fst G = Gamma ->
    red_rel_vb D by_name G vs Vs -> finishes n (Node o (FG.subst vs e :: es)) ->
    exists v V rows, uses Gamma vs e v rows /\ matches D t v V /\
      fg_runs (fg_cost rows) (Node o (FG.subst vs e :: es)) (Node o (v :: es)) /\
      tl_runs (tl_cost rows) (TL.subst 0 Vs (translate_exp D G e)) V).
  { intros Gamma e t o es G vs Vs IH ? ? ?; destruct (IH G vs Vs) as (v & V & rows & ? & ? & ? & ?); auto.
    - eapply (finishes_operand n o []); eauto.
    - exists v, V, rows; repeat split; auto.
      apply (steps_lift _ (fun e => Node o (e :: es))); auto. apply first_context. }
  assert (assertion : forall Gamma e i u E1, typed D Gamma e (TIface i) -> costed n Gamma e (TIface i) ->
    td_destr D (TIface i) u E1 ->
    (forall G, map fst G = Gamma -> translate_exp D G (Assert e u) = App E1 (translate_exp D G e)) ->
    costed n Gamma (Assert e u) u).
  { intros Gamma e i u E1 He IH HE1 translated G vs Vs HG Hvb Hfin; rewrite translated by auto.
    destruct (first _ _ _ _ _ _ _ _ IH HG Hvb Hfin) as (v & V & rows & ? & HV & Hfg & Htl).
    destruct (destr_steps D Phi _ named (OAssert u) _ _ _ _ _ HE1 HV eq_refl) as [(? & W & HW & ?) | [? _]];
      [|edestruct panic_never_finishes; eauto using finishes_later].
    destruct (closed_destr _ _ _ _ HE1) as [? Hc]; cbn [TL.subst]; rewrite Hc by auto.
    eexists v, W, _; split; [eauto using uses_assert|]; repeat split; auto.
    - eapply steps_eq; [eauto using steps_trans, steps_one | destruct u; add_up].
    - eapply steps_eq; [eapply steps_trans, HW; apply steps_lift, Htl | destruct u; add_up].
      now apply argument_context. }
  apply typed_mutual; intros Gamma.
  - intros x t Hx G vs Vs <- [_ Hvb] _; cbn [translate_exp]; rewrite subst_var.
    do 3 eexists; split; [constructor|]; split; [apply Hvb, variable_found, Hx | split; constructor].
  - intros s ts es Hs _ IH G vs Vs HG Hvb Hfin; cbn [translate_exp]; rewrite subst_tagged.
    rewrite <- (declaration_fields _ _ _ Hs) in IH.
    destruct (IH G vs Vs (Node (OStruct s)) (tagged (TStruct s))) as (ws & Ws & rows & ? & HWs & ? & ?); auto.
    { intros; now apply (in_node n _ []). }
    { intros; apply (tuple_context _ (Con _)); auto; constructor. }
    exists (Struct s ws), (tagged (TStruct s) Ws), rows; repeat split; auto using uses_struct.
    rewrite (declaration_fields _ _ _ Hs) in HWs; eapply red_rel_struct; eauto.
  - intros e s ts f t He IH Hs Hf G vs Vs HG Hvb Hfin; cbn [translate_exp].
    rewrite HG, (type_of_typed _ _ _ _ He), subst_unpack; rewrite (declaration_fields _ _ _ Hs).
    destruct (first _ _ _ _ _ _ _ _ IH HG Hvb Hfin) as (v & V & rows & ? & HV & Hfg & Htl).
    destruct (access_steps D Phi _ Vs _ _ _ _ _ _ (proj1 Hvb) HV Hs Hf) as (ws & w & W & -> & ? & ? & HW & ?).
    eexists w, W, _; split; [eauto using uses_field|]; repeat split; auto.
    + eapply steps_eq; [eauto using steps_trans, steps_one | add_up].
    + eapply steps_eq; [eapply steps_trans, HW | ].
      * apply (steps_lift _ (fun E => unpack _ _ E _)), Htl; apply case_context.
      * add_up.
  - intros e t R es He IH HR _ IHs G vs Vs HG Hvb Hfin.
    destruct (first _ _ _ _ _ _ _ _ IH HG Hvb Hfin) as (v & V & rows & ? & HV & Hfg & Htl).
    assert (dispatched : exists s M U G' Vs', lookup D (name R) s = Some M /\ signature M = R /\
      matches D (TStruct s) v U /\ map fst G' = Gamma /\ red_rel_vb D by_name G' vs Vs' /\
      tl_runs (tl_cost rows + by_kind t 0 2) (TL.subst 0 Vs (translate_exp D G (Call e (name R) es)))
        (call (Meth (name R) s) U (map (TL.subst 0 Vs') (zip_with (translate_at D G') es (params R))))).
    { cbn [translate_exp]; rewrite HG, (type_of_typed _ _ _ _ He), HR, <- HG; destruct t as [s|i].
      - apply has_struct in HR as (M & ? & ?); exists s, M, V, G, Vs; do 5 (split; auto).
        rewrite subst_call, Nat.add_0_r; apply (steps_lift _ (fun E => call _ E _)), Htl.
        apply receiver_context; constructor.
      - rewrite subst_unpack; set (G' := shift _ G).
        destruct (dispatch_steps D Phi _ Vs _ _ _ (zip_with (translate_at D G') es (params R)) _ _
          (proj1 Hvb) HV (position_found _ _ _ HR)) as (s & U & Y & Us & ? & (_ & M & HM & <- & ->) & ? & ? & Hrun).
        destruct (lookup_some _ _ _ _ HM) as (_ & <- & _).
        exists (receiver M), M, U, G', (Us ++ Vs); do 3 (split; auto).
        split; [apply shift_types|]; split; [now apply vb_shift|]. eapply steps_trans, Hrun.
        apply (steps_lift _ (fun E => unpack _ _ E _)), Htl; apply case_context. }
    destruct dispatched as (s & M & U & G' & Vs' & HM & <- & HU & HG' & Hvb' & Hdispatch).
    destruct (costed_call n Gamma G' vs Vs' s M (name (signature M)) v U es)
      as (ws & w & W & rows2 & rows3 & ? & ? & ? & Hfg' & Htl'); eauto using finishes_later;
      try (intros j ? ? ? ?; now apply shorter).
    inversion HU as [| |c scalar]; [|unfold is_allowed in scalar; now rewrite no_scalar in scalar].
    subst v; eexists w, W, _; split; [eapply uses_call; eauto|].
    rewrite (type_of_typed _ _ _ _ He); repeat split; auto;
      (eapply steps_eq; [eapply steps_trans; eassumption | destruct t; add_up]).
  - intros e i u He IH _; eapply assertion; eauto using td_destr_iface_iface.
    intros G <-; simpl; now rewrite (type_of_typed _ _ _ _ He).
  - intros e i s He IH _ ?; eapply assertion; eauto using td_destr_iface_struct.
    intros G <-; simpl; now rewrite (type_of_typed _ _ _ _ He).
  - intros c; unfold is_allowed; now rewrite no_scalar.
  - intros p [] u es; unfold result_type; rewrite !no_scalar; now destruct is_equality.
  - congruence.
  - congruence.
  - intros e a b u; now rewrite no_scalar.
  - intros G vs Vs K R _ _ _ _ _; exists [], [], []; repeat constructor.
  - eauto using costed_more.
Qed.

End Cost.

Theorem cost_table P t n v :
  well_typed P t -> steps (FG.step (declarations P)) n (FG.main P) v -> FG.value v ->
  exists rows V, uses (declarations P) [] [] (FG.main P) v rows /\ n = fg_cost rows /\
    steps (TL.step (lets (translate P))) (tl_cost rows) (TL.main (translate P)) V /\
    matches (declarations P) t v V.
Proof.
  intros HP Hrun Hv; destruct (translate_td_prog _ _ HP) as [_ [He HE]%same_td%td_closed], (proj1 (well_typed_core _ _) HP) as (core & _ & Hfuncs & Hmain).
  destruct (proj1 (all_typed_costed _ core Hfuncs (S n) []) _ _ Hmain [] [] []) as (w & V & rows & ? & ? & Hfg & Htl);
    try (split; [constructor | now intros []]); auto; rewrite He in *; [exists n, v; auto|]. cbn [translate TL.main] in *; rewrite HE in Htl.
  destruct (ends_unique _ (FGFacts.deterministic (declarations P)) n (fg_cost rows) (FG.main P) v w) as [? <-];
    try (split; eauto using FGFacts.value_normal, source_value). now exists rows, V.
Qed.

Theorem same_outcome P t : well_typed P t ->
  let fg := FG.step (declarations P) in
  let tl := TL.step (lets (translate P)) in
  (exists n v N V, steps fg n (FG.main P) v /\ steps tl N (TL.main (translate P)) V /\ matches (declarations P) t v V) \/
  (exists n r N R, steps fg n (FG.main P) r /\ steps tl N (TL.main (translate P)) R /\ FG.panic (declarations P) r /\ TL.panic R) \/
  (diverges fg (FG.main P) /\ diverges tl (TL.main (translate P))).
Proof.
  intros typed; pose proof (same_outcome _ _ _ paper_is_valid typed) as outcome; unfold both_diverge in outcome.
  rewrite (same_translate P t) in outcome by now apply well_typed_core.
  destruct outcome as [(n & v & N & R & Hv & ? & [values|]%same_final)|]; [left | right; left; eauto 8 | auto].
  destruct (cost_table _ _ _ _ typed Hv) as (rows & V & _ & _ & ?); [exact (source_value _ _ _ _ _ (values Repaired.Source 0)) | eauto 8].
Qed.
