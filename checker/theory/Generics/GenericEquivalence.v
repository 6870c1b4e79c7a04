(** Lemmas 1 and 2 for FGG: expressions and methods are related to their translations. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Checks CastFacts GenericPrimitives Assertions.
From Featherstep.Facts Require HalfFacts.
Import ListNotations.

Section Equivalence.
Variables (D : decls) (r : bool) (Phi : bindings) (h : Repaired.half).
Hypothesis formed : well_formed D = true.
Notation method := (method D r Phi h).
Notation values k := (values D r (method k)).
Notation related := (related D r Phi h).
Notation is_evidence := (is_evidence D r Phi h).

(** The target can cast to every instance of [u]. *)
Definition can_cast u := r = true /\ exists rank asserted coerced, has_helpers D rank asserted coerced Phi /\
  forall ts, Forall (ground D) ts -> is_formed D (length ts) u = true -> In (head (inst ts u)) asserted.

(** What an operation needs of the target. *)
Definition is_supported o :=
  match o with
  | OAssert u | OConvert _ u => needs_cast D u = true -> can_cast u
  | OPrim p t => is_equality p = true -> shows_types D r \/ exists s, t = TNamed s [] /\ is_scalar D s = true
  | _ => True
  end.

Lemma related_primitive p t u k vs Vs : primitive_type D p t = Some u -> is_supported (OPrim p t) ->
  Forall3 (values k) (repeat t (operands p)) vs Vs -> forall t', related k u (Node (OPrim p t') vs) (Prim p Vs).
Proof.
  revert p; induction k as [|k IH]; intros p typed shows HVs t'; [apply related_zero|].
  destruct (same_primitive _ _ _ _ _ _ _ _ typed HVs shows) as [same result], (all_are_values _ _ _ _ _ _ HVs) as [Hvs [? _]%closed_value_tuple].
  pose proof (next_values D (OPrim p t') _ Hvs) as moves; cbn [contract] in moves; destruct (FGG.primitive p vs); [| | |easy].
  - eapply related_steps; [apply steps_one, moves | apply steps_one, tl_prim; eassumption | now apply related_values].
  - apply related_panics, reaches_now, inside_hole, tl_panic_prim; assumption.
  - eapply (HalfFacts.at_writes (related_observation D r Phi h u)); [exact moves | apply tl_write; eassumption|].
    destruct result as (i & -> & ->); simpl; rewrite Nat.sub_0_r; apply (IH (PPrint (S i))); eauto using all_monotone.
Qed.

Lemma related_assertion k o u v E : contract D o [v] = contract D (OAssert u) [v] -> FGG.value D v ->
  tries Phi E (subtype D [] (own v) u = true) (values k u v) -> related k u (Node o [v]) E.
Proof.
  intros same Hv [[below ?]|[fails%not_true_is_false ?]].
  - eapply related_steps; [apply steps_one | apply steps_zero | apply related_reaches; eassumption].
    unfold FGG.step; rewrite next_values, same by auto; simpl; now rewrite below.
  - apply related_panics; [|assumption]. unfold FGG.panic; rewrite next_values, same by auto; simpl; now rewrite fails.
Qed.

Section Expressions.
Variables (k : nat) (Delta Gamma types : list type) (L : layout) (base Cs : list exp) (vs : list FGG.exp).
Hypothesis bound : binds_types D r Phi h k Delta types L base Cs.
Hypothesis variables_related : Forall3 (values k) (map (inst types) Gamma) vs (map (fun i => nth i base unbound) (values_at L)).
Notation scoped t := (is_scoped D (length Delta) 0 t = true).
Notation under Us := (TL.subst 0 (Us ++ base)).
Notation source := (FGG.subst types vs).
Notation type_of := (type_of D Delta Gamma).
Notation translate_at Us := (translate_at D r Delta Gamma L (length Us)).

Let meets := types_meet _ _ _ _ _ _ _ _ _ _ bound.
Let grounds := types_ground _ _ _ _ _ _ _ _ _ _ bound.
Let Hdecls := decls_related _ _ _ _ _ _ _ _ _ _ bound k (le_n k).

Lemma closed_under Us : Forall closed_value Us -> Forall closed_value (Us ++ base).
Proof. intros; apply Forall_app; split; [assumption | apply bound]. Qed.

Lemma is_type_scoped t : is_type D Delta t = true -> scoped t.
Proof. now intros [? _]%andb_prop. Qed.

Lemma typed_formed e t : type_of e = Some t -> is_formed D (length Delta) t = true.
Proof.
  enough (forall found, (t <- found ;; need is_any_type D Delta t ;; Some t) = Some t -> is_formed D (length Delta) t = true) by (destruct e; eauto).
  unfold is_any_type; intros; now succeeds.
Qed.

Lemma typed_node o es t : type_of (Node o es) = Some t -> exists ts bs, Forall2 (fun e t => type_of e = Some t) es ts /\
  result_of D Delta o ts bs = Some t /\
  Forall2 (fun e t => FGGTyping.type_of D Delta (match o with OLet t _ _ _ _ => t :: Gamma | _ => Gamma end) e = Some t) (branches o) bs.
Proof.
  simpl; destruct each_some as [ts|] eqn:all; [|easy]. destruct (match o with OLet _ _ _ _ _ => _ | _ => _ end) as [bs|] eqn:Hbs in |- * at 1; [|easy].
  destruct result_of eqn:?; [|easy]. destruct is_any_type; intros [= <-]; exists ts, bs; do 2 (split; auto using each_some_pairs).
  clear - Hbs; succeeds; simpl; auto.
Qed.

(** td-sub. *)
Lemma coerce_related Us t u e E : Forall closed_value Us -> is_below D Delta t u = true ->
  related k (inst types t) e (under Us E) -> related k (inst types u) e (under Us (coerce D r Delta L (length Us) t u E)).
Proof.
  intros HUs below H; assert (same : t = u -> related k (inst types u) e (under Us (coerce D r Delta L (length Us) t u E))).
  { intros <-; destruct t; simpl; now rewrite ?N.eqb_refl. }
  apply orb_prop in below as [?%same_type_eq|[Ht below]%andb_prop]; [auto|]. destruct (is_bound D u) eqn:Hu; [clear same|].
  2: rewrite subtype_other, same_type_eq in below by assumption; auto.
  assert (coerced : related k (inst types u) e (under Us (App (coercion D r Delta L (length Us) t (head u)) E))).
  { pose proof (coercion_evidence _ _ _ _ _ _ _ _ _ _ bound t Ht u Us HUs Hu below) as (_ & _ & _ & [? _] & maps)%evidence_rule.
    eapply (related_bind _ _ _ _ (fun e => e) (App _)); eauto using any_context, argument_context, related_reaches. }
  destruct u as [| |i us]; try easy; destruct t as [| |g ts]; try exact coerced. cbn [coerce]; destruct (N.eqb_spec g i) as [->|]; [|exact coerced].
  eapply (related_bind _ _ _ _ (fun e => e) (fun E => E)); eauto using any_context, identity_context.
  intros j v V _ HV; eapply related_values, same_head, HV; [exact Hu | exact (subtype_inst D _ types meets _ _ below)].
Qed.

Lemma below_bound t : is_formed D (length Delta) t = true -> is_below D Delta t (bound_of Delta t) = true /\
  (forall m, spec_of D Delta (bound_of Delta t) m = spec_of D Delta t m) /\ (is_bound D (bound_of Delta t) = false -> bound_of Delta t = t).
Proof.
  unfold is_below; destruct t as [p| |]; try (split; [now rewrite (proj2 (same_type_eq _ _) eq_refl) | easy]).
  intros Hp; simpl in Hp; cbn [is_scoped]; rewrite Hp, orb_true_iff; apply Nat.ltb_lt, (nth_error_nth' _ (TVar p)), meets in Hp as [Hb _].
  cbn [andb]; rewrite subtype_bound by assumption; unfold spec_of; cbn [bound_of]. destruct (nth p Delta _); try easy.
  repeat split; auto; congruence.
Qed.

Definition is_translated e := forall t Us, type_of e = Some t -> Forall is_supported (operations e) -> Forall closed_value Us ->
  related k (inst types t) (source e) (under Us (translate_exp D r Delta Gamma L (length Us) e)).

Lemma at_related e t u Us : is_translated e -> type_of e = Some t -> is_below D Delta t u = true ->
  Forall is_supported (operations e) -> Forall closed_value Us -> related k (inst types u) (source e) (under Us (translate_at Us e u)).
Proof. intros IH Ht; unfold Dictionaries.translate_at, own_type; rewrite Ht; eauto using coerce_related. Qed.

Lemma all_related Us es ts : Forall closed_value Us -> Forall2 (fun e t => type_of e = Some t) es ts -> Forall is_translated es ->
  Forall is_supported (flat_map operations es) -> forall us, all2 (is_below D Delta) ts us = true ->
  Forall3 (related k) (map (inst types) us) (map source es) (map (under Us) (zip_with (translate_at Us) es us)).
Proof.
  intros ?; induction 1; intros IH casts [|u us] below; try easy; constructor.
  all: apply Forall_cons_iff in IH as []; apply Forall_app in casts as []; apply andb_prop in below as []; eauto using at_related.
Qed.

Lemma struct_related s ts es : Forall is_translated es -> is_translated (Node (OStruct s ts) es).
Proof.
  intros IH t Us Ht [casts _]%Forall_inv_tail%Forall_app HUs; pose proof (typed_formed _ _ Ht) as Hscoped; apply typed_node in Ht as (us & bs & typed & Ht & _).
  cbn [result_of] in Ht; destruct (_ && _) eqn:premises; [injection Ht as <- | easy]. apply andb_prop in premises as [Hs below].
  cbn [translate_exp]; rewrite subst_built, map_app, (subst_reps _ _ _ _ _ _ _ _ _ _ bound) by now apply formed_named in Hscoped.
  eapply (related_bind_all _ _ _ _ _ (Node _) (fun Es => App (Con (K s)) (tuple (Es ++ _))));
    [apply node_context | apply items_context; constructor | eapply all_related; eassumption|].
  intros j ws Ws _; rewrite insts_insts; intros; apply related_values, red_rel_struct; auto.
  exact (inst_formed _ _ _ _ _ _ _ _ _ _ bound _ Hscoped).
Qed.

Lemma field_related f es : Forall is_translated es -> is_translated (Node (OField f) es).
Proof.
  intros IH t Us (us & bs & typed & Ht & _)%typed_node [casts _]%Forall_inv_tail%Forall_app HUs; destruct us as [|[| |s ts] [|]]; try easy.
  inversion typed as [|e ? ? ? He none]; inversion none; subst. apply Forall_inv in IH; apply Forall_app in casts as [casts _].
  simpl in Ht; destruct (is_struct D s) eqn:Hs; [destruct (nth_error (fields D s) f) as [u|] eqn:Hf|]; try easy; injection Ht as <-.
  cbn [translate_exp]; unfold own_type; rewrite He; cbn [head arguments]. pose proof (closed_under _ HUs).
  eapply (related_bind _ _ _ _ (fun e => Node _ [e]) (fun E => Case E _)); [apply first_context | apply case_context | now apply IH; eauto|].
  intros j v V _ HV; destruct (are_values _ _ _ _ _ _ HV) as (? & _ & closedV).
  destruct (values_bare _ _ _ _ _ _ _ HV) as (_ & _ & U & _ & -> & (ws & Ws & -> & -> & fields)); auto using struct_no_interface.
  destruct (triples_nth _ _ _ _ _ _ fields (map_nth_error _ _ _ Hf)) as (w & W & Hw & HW & ?).
  destruct (triples_length _ _ _ _ fields) as [_ size]; rewrite length_map in size. rewrite <- (closedV 0 (Us ++ base)) by lia.
  eapply related_steps; [apply steps_one | eapply (opening_steps _ (Us ++ base) _ (K s) (Ws ++ reps r _) _ [opening _ _ (Var f)]) |].
  - unfold FGG.step; rewrite next_values by auto; simpl; now rewrite Hw.
  - assumption.
  - now apply closedV.
  - apply Forall_app; split; [eapply all_are_values, fields | apply reps_closed].
  - reflexivity.
  - replace (length (Ws ++ _)) with (length (FGG.fields D s) + length (if_represented r ts)); [apply clause_first|].
    rewrite length_app, size; destruct r; simpl; now rewrite ?length_map.
  - rewrite subst_at, <- app_assoc, app_nth1, (nth_error_nth _ _ _ HW), inst_inst by (apply nth_error_Some; congruence). now apply related_values.
Qed.

Lemma call_related m us es : Forall is_translated es -> is_translated (Node (OCall m us) es).
Proof.
  intros IH u Us (ts & bs & typed & Hu & _)%typed_node [casts _]%Forall_inv_tail%Forall_app HUs; destruct typed as [|e t es ts He typed]; [easy|].
  apply Forall_cons_iff in IH as [IH IHs]; apply Forall_app in casts as [casts later].
  cbn [result_of] in Hu; destruct (spec_of D Delta t m) as [R|] eqn:HR; [|easy].
  destruct (_ && _) eqn:premises; [destruct (all2 (is_below D Delta) ts _) eqn:below|]; try easy; injection Hu as <-.
  apply andb_prop in premises as [[Hhas are_types]%andb_prop own_met]; rewrite forallb_forall in are_types.
  pose proof (typed_formed _ _ He) as Ht; destruct (below_bound _ Ht) as (wider & same & itself).
  pose proof (at_related _ _ _ Us IH He wider casts HUs) as subject; pose proof (closed_under _ HUs).
  cbn [translate_exp]; fold (translate_at Us e (bound_of Delta (own_type D Delta Gamma e))).
  replace (own_type D Delta Gamma e) with t by (unfold own_type; now rewrite He). rewrite HR.
  specialize (same m); rewrite HR in same; destruct (bound_of Delta t) as [| |g gs] eqn:Hg; try (unfold spec_of in HR; now rewrite Hg in HR).
  pose proof (spec_inst D Delta types g gs m) as closed_spec; rewrite same in closed_spec; cbn [head arguments].
  assert (invoke : forall j s ss v V Y Us, j <= k -> Forall closed_value Us -> is_interface D s = false -> slot D r Phi h j s ss m Y ->
    spec_of D [] (TNamed s ss) m = Some (inst_spec types R) -> values j (TNamed s ss) v V ->
    related j (inst types (fill us (result R))) (Node (OCall m (map (inst types) us)) (v :: map source es))
      (call Y V (map (under Us) (zip_with (translate_at Us) es (map (fill us) (params R)) ++
                                 evidence D r Delta L (length Us) us (map (fill us) (own_bounds R)))))).
  { intros j s ss v V Y Ws ? HWs ? [] ? ?; rewrite map_app, (inst_fill D) by exact grounds.
    edestruct (evidence_related _ _ _ _ _ _ _ _ _ _ bound Ws us) as (Es & -> & own); [| apply Forall_forall | exact own_met |]; auto using is_type_scoped.
    apply (related_call _ _ _ _ _ s ss _ (inst_spec types R)); auto; cbn [inst_spec own_bounds params]; rewrite <- (insts_fills D) by exact grounds.
    - eapply evidence_monotone; eassumption.
    - eapply triples_impl; [|eapply all_related; eassumption]. intros; eapply related_monotone; eassumption. }
  destruct (is_interface D g) eqn:Hi.
  - eapply (related_bind _ _ _ _ (fun e => Node _ (e :: _)) (fun E => Case E _)); [apply first_context | apply case_context | exact subject|].
    intros j v W ? HW; destruct (are_values _ _ _ _ _ _ HW) as (_ & _ & closedW). rewrite <- (closedW 0 (Us ++ base)) in * by lia.
    edestruct (on_interface_steps D r Phi h j (Us ++ base) W g) as (s & ss & V & Ws & ? & _ & implements & ? & ? & size & slots & run); [eassumption..|].
    eapply related_steps; [apply steps_zero | exact run|]. rewrite subst_call.
    replace (S (length (names D g)) + S (length Us)) with (length ((V :: Ws) ++ Us)) by (rewrite length_app; simpl; lia).
    rewrite app_assoc in *; apply (invoke j s ss v V _ ((V :: Ws) ++ Us)); auto.
    + now apply Forall_app.
    + apply slots, (names_spec D Delta (TNamed g gs)); [assumption | congruence].
    + now apply (inherits D [] _ (inst types (TNamed g gs))).
  - rewrite <- (itself Hi) in *; unfold has in Hhas; rewrite Hi in Hhas; apply formed_named in Ht as (_ & _ & inner).
    rewrite subst_call, subst_applied. destruct (evidence_related _ _ _ _ _ _ _ _ _ _ bound Us gs _ HUs inner Hhas) as (Es & -> & outer).
    unfold spec_of, header, bounds_for in *; cbn [bound_of] in HR; rewrite Hi in HR; destruct (lookup D m g) as [M|] eqn:HM; [|easy].
    rewrite insts_insts in outer; destruct (decls_monotone D r Phi h k k _ _ (Hdecls _ _) (le_n _) _ _ _ HM outer) as (N & Y & run & HY & ?).
    eapply (related_steps _ _ _ _ _ _ 0 N _ _ _ (call Y _ _)); [apply steps_zero | |].
    { apply (steps_lift _ (fun F => call F _ _)); [now intros ? ? ?; do 2 apply tl_context_function | destruct gs; exact run]. }
    eapply (related_bind _ _ _ _ (fun e => Node _ (e :: _)) (fun E => call Y E _)); [apply first_context | apply receiver_context, HY | exact subject|].
    intros j v V ? ?; eapply invoke; eauto. split; eauto using method_monotone.
Qed.

Lemma asserting_related o t u e E Us : (forall v, contract D o [v] = contract D (OAssert (inst types u)) [v]) ->
  is_bound D t = true -> is_formed D (length Delta) u = true -> is_bound D (bound_of Delta u) || is_scoped D (length Delta) 0 u = true ->
  is_supported (OAssert u) -> Forall closed_value Us -> related k (inst types t) e (under Us E) ->
  related k (inst types u) (Node o [e]) (under Us (asserting D L (length Us) (head t) u E)).
Proof.
  intros same Hi Hu own own_cast HUs subject; pose proof (closed_under _ HUs). destruct t as [| |i ts]; try easy.
  eapply (related_bind _ _ _ _ (fun e => Node _ [e]) (App (under Us (Lam _)))); [apply first_context | apply argument_context; constructor | exact subject|].
  intros j v W ? HW; destruct (are_values _ _ _ _ _ _ HW) as [? ?]; cbn [head].
  eapply related_steps; [apply steps_zero | now apply lambda_steps|].
  edestruct (on_interface_steps D r Phi h j (W :: Us ++ base) (Var 0) i) as (s & ss & V & Ws & Hs & given & _ & HV & closedWs & size & _ & run); [auto | exact Hi | exact HW|].
  eapply related_steps; [apply steps_zero | exact run|]. apply related_assertion; [apply same | assumption|].
  rewrite (proj1 (values_bare _ _ _ _ _ _ _ HV Hs)). pose proof (inst_formed _ _ _ _ _ _ _ _ _ _ bound _ Hu) as wanted.
  simpl in own_cast; destruct (needs_cast D u) eqn:needed.
  - destruct (own_cast eq_refl) as (Hr & rank & asserted & coerced & helped & listed).
    specialize (listed types grounds); rewrite (types_length _ _ _ _ _ _ _ _ _ _ bound) in listed; specialize (listed Hu).
    replace (S (length (names D i)) + S (S (length Us))) with (length (V :: Ws ++ W :: Us)) by (simpl; rewrite length_app; simpl; lia).
    pose proof (subst_representation_of _ _ _ _ _ _ _ _ _ _ bound (V :: Ws ++ W :: Us) u Hr Hu) as represents.
    cbn [representations map app] in *; rewrite <- app_assoc in represents.
    rewrite subst_pair; cbn [app] in represents; rewrite represents. pose proof Hdecls as methods. rewrite Hr in HV, methods |- *.
    assert (usable : is_interface D (head (inst types u)) || is_own D (head (inst types u)) = true).
    { apply orb_true_iff; destruct (is_scoped D (length Delta) 0 u) eqn:scoped; [right | left; destruct u; simpl in *; rewrite ?orb_false_r in own; congruence].
      apply (inst_ground _ _ _ _ _ _ _ _ _ _ bound) in scoped; destruct (inst types u); try easy. now apply scoped_named in scoped. }
    destruct (inst types u); try easy. eapply cast_lemma; eassumption.
  - destruct u as [| |g [|]]; try easy. eapply (destructor_tries D r Phi h formed k j _ s ss (TNamed g [])); eauto.
    apply closed_together; auto. now inversion closedWs.
Qed.

Lemma assertion_typed t u u' : assertion D Delta t u = Some u' ->
  u' = u /\ is_bound D (bound_of Delta t) = true /\ is_bound D (bound_of Delta u) || is_scoped D (length Delta) 0 u = true.
Proof. unfold assertion; destruct (is_bound D (bound_of Delta t)), (is_bound D (bound_of Delta u)), is_scoped; try easy; intros; now succeeds. Qed.

(** Takes apart what is known of a node. *)
Ltac at_node :=
  intros IH u' Us Hu [supported [casts later]%Forall_app]%Forall_cons_iff HUs; pose proof (typed_formed _ _ Hu) as Hformed;
  apply typed_node in Hu as (us & bs & typed & Hu & Hbs); pose proof (closed_under _ HUs).

Lemma assertion_related u es : Forall is_translated es -> is_translated (Node (OAssert u) es).
Proof.
  at_node; destruct typed as [|e t ? ? He []]; try easy. apply Forall_inv in IH; apply Forall_app in casts as [casts _].
  apply assertion_typed in Hu as (-> & ? & ?); pose proof (at_related _ _ _ Us IH He (proj1 (below_bound _ (typed_formed _ _ He))) casts HUs) as subject.
  cbn [translate_exp]; unfold Dictionaries.translate_at, own_type in *; rewrite He in *. now apply asserting_related.
Qed.

Lemma conversion_related i u es : Forall is_translated es -> is_translated (Node (OConvert i u) es).
Proof.
  at_node; destruct typed as [|e t ? ? He []]; try easy. apply Forall_inv in IH; apply Forall_app in casts as [casts _].
  cbn [result_of] in Hu; destruct (_ && _) eqn:premises; [apply andb_prop in premises as [? below] | easy].
  apply assertion_typed in Hu as (-> & _ & ?). apply asserting_related; auto. exact (at_related _ _ _ Us IH He below casts HUs).
Qed.

Lemma literal_related c es : is_translated (Node (OLiteral c) es).
Proof.
  intros t Us (us & bs & [] & Ht & _)%typed_node _ _; [|easy]. simpl in Ht; succeeds. now apply related_values, red_rel_scalar.
Qed.

Lemma primitive_related p t es : Forall is_translated es -> is_translated (Node (OPrim p t) es).
Proof.
  at_node; cbn [result_of] in Hu; destruct all2 eqn:below; [|easy].
  assert (closed : inst types u' = u' /\ primitive_type D p (inst types t) = Some u').
  { unfold primitive_type in *; destruct is_equality; succeeds; simpl; rewrite ?Heqb0, ?Heqo, ?Heqb; auto. }
  destruct closed as [-> closed]; cbn [translate_exp]; unfold Prim; cbn [TL.subst]; rewrite subst_tuple.
  eapply (related_bind_all _ _ _ _ _ (Node _) (fun Es => App (Op p) (tuple Es)));
    [apply node_context | apply tuple_context; constructor | eapply all_related; eassumption|].
  intros j ws Ws _ HWs; eapply related_primitive; [exact closed | intros [|(s & -> & ?)]%supported; simpl; eauto|].
  revert HWs; replace (map _ _) with (repeat (inst types t) (operands p)); [easy | now destruct p].
Qed.

Lemma choice_related u ts env a b es : Forall is_translated es -> is_translated a -> is_translated b -> is_translated (Node (OIf u ts env a b) es).
Proof.
  intros IHs Ha Hb; revert IHs; at_node; destruct ts, env; try easy; cbn [result_of] in Hu.
  destruct (_ && _) eqn:premises; [injection Hu as <- | easy]. apply Forall_app in later as [].
  inversion Hbs as [|? ? ? ? ? one]; inversion one as [|? ? ? ? ? none]; invert none; subst.
  destruct typed as [|e t ? ? He []]; cbn [all2] in premises; succeeds; try easy. apply Forall_inv in IH; apply Forall_app in casts as [casts _].
  eapply (related_bind _ _ _ _ (fun e => Node _ [e]) (App (under Us (Branch _ _)))); [apply first_context | apply argument_context; constructor|..].
  { eapply (at_related e t (TNamed 2 [])); eassumption. }
  intros j v V ? ([| |truth] & -> & -> & [=])%scalar_values; [|assumption].
  eapply related_steps; [now apply steps_one | apply steps_one, (tl_if _ _ truth); [apply closed_value_scalar | reflexivity]|].
  eapply related_monotone; [|eassumption]. destruct truth; eapply at_related; eassumption.
Qed.

Lemma variable_related x : is_translated (FGG.Var x).
Proof.
  intros t Us Ht _ _; simpl in Ht; destruct nth_error as [u|] eqn:Hx; [destruct is_any_type; [injection Ht as <-|] |]; try easy.
  destruct (triples_nth _ _ _ _ _ _ variables_related (map_nth_error _ _ _ Hx)) as (v & V & Hv & HV & ?).
  cbn [translate_exp FGG.subst]; erewrite subst_variable, nth_error_nth by eassumption. now apply related_values.
Qed.

(** Within a let, the same is bound, at any smaller index. *)
Lemma binds_within j Us V : j <= k -> Forall closed_value Us -> closed_value V ->
  binds_types D r Phi h j Delta types (within_let (length Us) L) (V :: Us ++ base) Cs /\
  map (fun i => nth i (V :: Us ++ base) unbound) (values_at (within_let (length Us) L)) = V :: map (fun i => nth i base unbound) (values_at L).
Proof.
  intros ? HUs%closed_under ?; destruct bound.
  assert (same : forall l, map (fun i => nth i (V :: Us ++ base) unbound) (map (Nat.add (S (length Us))) l) = map (fun i => nth i base unbound) l).
  { intros; rewrite map_map; apply map_ext; intros; apply app_nth2_plus. }
  split; [split|]; cbn [within_let values_at coercions_at representations_at map]; rewrite ?same; eauto using evidence_monotone, Nat.le_trans.
Qed.

End Expressions.

Definition is_always_translated e := forall k Delta Gamma types L base Cs vs, binds_types D r Phi h k Delta types L base Cs ->
  Forall3 (values k) (map (inst types) Gamma) vs (map (fun i => nth i base unbound) (values_at L)) -> is_translated k Delta Gamma types L base vs e.

Lemma let_related t u ts env rest es : Forall is_always_translated es -> is_always_translated rest -> is_always_translated (Node (OLet t u ts env rest) es).
Proof.
  intros IH Hrest k Delta Gamma types L base Cs vs bound variables u' Us (us & bs & typed & Hu & Hbs)%typed_node [casts later]%Forall_inv_tail%Forall_app HUs.
  destruct ts, env; try easy; cbn [result_of] in Hu. destruct (_ && _) eqn:premises; [injection Hu as <- | easy].
  inversion Hbs as [|? ? ? ? ? none]; invert none; subst.
  destruct typed as [|e t' ? ? He []]; cbn [all2] in premises; succeeds; try easy. apply Forall_inv in IH; apply Forall_app in casts as [casts _].
  eapply (related_bind _ _ _ _ (fun e => Node _ [e]) (App (TL.subst 0 (Us ++ base) (Lam _)))); [apply first_context | apply argument_context; constructor|..].
  { eapply (at_related k Delta Gamma types L base Cs vs bound e t' t); eauto. }
  intros j v V ? HV; destruct (are_values _ _ _ _ _ _ HV) as [? ?], (binds_within k Delta types L base Cs bound j Us V) as [inside same]; try assumption.
  eapply related_steps; [apply steps_one; unfold FGG.step; now rewrite next_values by auto | apply lambda_steps; eauto using closed_under|].
  eapply (at_related j Delta (t :: Gamma) types _ _ Cs (v :: vs) inside rest _ u []); eauto.
  eapply Hrest; [exact inside | rewrite same; constructor; eauto using all_monotone].
Qed.

Theorem expression_equivalence e : is_always_translated e.
Proof.
  induction e as [x|o es IH branches] using FGGFacts.exp_induction; [intros ? **; eapply variable_related; eassumption|].
  destruct o; try solve [apply let_related; [assumption | exact (Forall_inv branches)]]; intros k Delta Gamma types L base Cs vs bound variables.
  all: assert (Forall (is_translated k Delta Gamma types L base vs) es) by (revert IH; apply Forall_impl; eauto).
  all: eauto using struct_related, field_related, call_related, assertion_related, literal_related, primitive_related, conversion_related.
  eapply choice_related; [eassumption.. | eapply (Forall_inv branches) | eapply (Forall_inv (Forall_inv_tail branches))]; eassumption.
Qed.

(** * Methods *)

Section Method.
Variables (m s : N) (M : FGG.method) (ts : list type).
Hypotheses (declared : lookup D m s = Some M) (casts : Forall is_supported (operations (body M))).
Let outer := length (receiver_bounds M).
Let own := length (own_bounds (signature M)).
Let count := length (params (signature M)).
Let items := count + evidence_size r own.
Let L := Layout (S items :: seq 0 count) (seq (2 + items) outer ++ seq count own) (seq (2 + items + outer) outer ++ seq (count + own) own).
Let inner := taking items (translate_at D r (type_variables M) (value_variables M) L 0 (body M) (result_type M)).
Notation R := (inst_spec ts (signature M)).

Lemma evidence_length Cs us : length Cs = length us -> length (Cs ++ reps r us) = evidence_size r (length us).
Proof. rewrite length_app; destruct r; simpl; rewrite ?length_map; lia. Qed.

Lemma body_related k Cs rest v V us Os vs Vs : (forall j, j <= k -> red_rel_decls D r Phi h j) -> Forall closed_value rest ->
  Forall3 (is_evidence k) ts (map (inst ts) (receiver_bounds M)) Cs -> values k (TNamed s ts) v V ->
  Forall3 (is_evidence k) us (map (fill us) (own_bounds R)) Os -> Forall3 (values k) (map (fill us) (params R)) vs Vs ->
  related k (fill us (result R)) (FGG.subst (ts ++ us) (v :: vs) (body M))
    (App (TL.subst 0 (V :: (Cs ++ reps r ts) ++ rest) inner) (tuple (Vs ++ Os ++ reps r us))).
Proof.
  intros Hdecls ? HCs HV HOs HVs; destruct (method_formed D formed _ _ _ declared) as (_ & _ & size & bounds & spec & t & typed & below).
  destruct (triples_length _ _ _ _ HCs) as [n1 n2], (triples_length _ _ _ _ HOs) as [n3 n4], (triples_length _ _ _ _ HVs) as [_ n5].
  cbn [inst_spec own_bounds params result] in *; rewrite !length_map in *. fold outer own count in n1, n3, n5, size.
  destruct (evidence_closed _ _ _ _ _ _ _ _ HCs) as [grounds ?], (evidence_closed _ _ _ _ _ _ _ _ HOs) as [own_grounds ?].
  destruct (are_values _ _ _ _ _ _ HV) as [_ ?], (all_are_values _ _ _ _ _ _ HVs) as [_ ?].
  assert (given : Forall closed_value (Vs ++ Os ++ reps r us)) by (rewrite !Forall_app; auto using reps_closed).
  assert (held : Forall closed_value (V :: (Cs ++ reps r ts) ++ rest)) by (rewrite Forall_cons_iff, !Forall_app; auto using reps_closed).
  assert (all_items : length (Vs ++ Os ++ reps r us) = items) by (rewrite length_app, evidence_length, n5, <- n3; auto).
  eapply related_steps; [apply steps_zero | now apply taking_steps|]. set (T := tuple _); set (base := _ ++ _ :: _).
  pose proof (opened D _ _ _ _ spec (eq_sym n1) (eq_sym n3) grounds own_grounds) as opened.
  pose proof (all_opened D _ _ _ _ spec (eq_sym n1) (eq_sym n3) grounds own_grounds) as all_opened.
  assert (receiver_at : forall n a b c, Cs ++ reps r ts = a ++ b ++ c -> n = length b ->
    map (fun i => nth i base unbound) (seq (2 + items + length a) n) = b).
  { intros n a b c Hparts ->; apply (places _ (((Vs ++ Os ++ reps r us) ++ [T; V]) ++ a) b (c ++ rest)); auto.
    - unfold base; now rewrite Hparts, <- !app_assoc.
    - rewrite 2 length_app, all_items; simpl; lia. }
  assert (own_at : forall first n a b c, Vs ++ Os ++ reps r us = a ++ b ++ c -> first = length a -> n = length b ->
    map (fun i => nth i base unbound) (seq first n) = b).
  { intros first n a b c Hparts; eapply places. unfold base; now rewrite Hparts, <- !app_assoc. }
  assert (bound : binds_types D r Phi h k (type_variables M) (ts ++ us) L base (Cs ++ Os)).
  { split; [apply closed_together; auto; now apply closed_value_tuple | | | | | assumption].
    - exact (variables_are_bounded D formed _ _ _ declared).
    - cbn [coercions_at L]; rewrite map_app, <- (Nat.add_0_r (2 + items)); f_equal; [eapply (receiver_at _ []) | eapply (own_at _ _ Vs)]; try reflexivity; lia.
    - intros Hr; cbn [representations_at L]; rewrite !map_app; f_equal.
      + replace (2 + items + outer) with (2 + items + length Cs) by lia. apply (receiver_at _ Cs _ []); now rewrite ?Hr, ?app_nil_r, ?length_map.
      + apply (own_at _ _ (Vs ++ Os) _ []); rewrite ?Hr, ?app_nil_r, <- ?app_assoc, ?length_app, ?length_map; auto; lia.
    - unfold type_variables, FGGTyping.context; rewrite map_app, all_opened by now apply incl_appl. apply triples_app; [|assumption].
      erewrite map_ext_Forall; [exact HCs | revert bounds; apply Forall_impl]. intros b [_ ?]; apply (inst_prefix D _ _ 0); congruence. }
  rewrite <- opened by (unfold parts; rewrite !in_app_iff; simpl; auto).
  eapply (at_related k _ _ _ L base _ _ bound _ _ _ []); eauto. eapply expression_equivalence; [exact bound|].
  cbn [value_variables values_at L map]; constructor.
  - pose proof (inst_variables [] ts us) as first; simpl in first. unfold receiver_type; cbn [inst]; fold outer; rewrite n1, first.
    unfold base; rewrite <- (Nat.add_1_r items), nth_past by assumption. now destruct (lookup_some _ _ _ _ declared) as (_ & -> & _).
  - rewrite all_opened, (own_at 0 count [] Vs _ eq_refl) by (auto; now apply incl_appr, incl_appl). assumption.
Qed.

Hypothesis defined : definition Phi m s = Some (translate_method D r M).

(** [m@s] takes the receiver's evidence, and then the receiver. *)
Lemma applied_reaches k Cs : Forall3 (is_evidence k) ts (map (inst ts) (receiver_bounds M)) Cs ->
  reaches Phi (applied m s ts (Cs ++ reps r ts)) (fun Y => Values.function Y /\ exists rest, Forall closed_value rest /\
    forall V, closed_value V -> reaches Phi (App Y V) (eq (TL.subst 0 (V :: (Cs ++ reps r ts) ++ rest) inner))).
Proof.
  intros HCs; destruct (triples_length _ _ _ _ HCs) as [n1 n2], (evidence_closed _ _ _ _ _ _ _ _ HCs) as [_ ?]; rewrite length_map in n1.
  assert (text : definition Phi m s = Some match outer with 0 => Lam inner | _ => taking (evidence_size r outer) (Lam inner) end) by exact defined.
  clearbody inner; unfold outer in text; rewrite n1 in text.
  assert (given : Forall closed_value (Cs ++ reps r ts)) by (apply Forall_app; auto using reps_closed).
  pose proof (evidence_length _ _ n2); destruct ts as [|t us].
  - destruct Cs; [|easy]. apply reaches_now; split; [now repeat constructor|]. exists []; split; [constructor|].
    intros V [HV _]; eapply reaches_after; [exact (method_steps _ _ _ _ _ text HV) | apply reaches_now; now destruct r].
  - eapply reaches_after; [exact (function_steps _ _ _ _ _ _ text given ltac:(assumption))|]. pose proof (closed_value_tuple _ given).
    apply reaches_now; split; [split; [apply closure_closed, closed_together; auto | reflexivity]|]. exists [tuple (Cs ++ reps r (t :: us))]; split; auto.
    intros V ?; eapply reaches_after; [apply lambda_steps; auto using closed_together | now apply reaches_now].
Qed.

Lemma method_related k Cs : (forall j, j < k -> red_rel_decls D r Phi h j) ->
  Forall3 (is_evidence (k - 1)) ts (map (inst ts) (receiver_bounds M)) Cs ->
  reaches Phi (applied m s ts (Cs ++ reps r ts)) (fun Y => Values.function Y /\ method k s ts m Y).
Proof.
  intros earlier HCs; eapply reaches_impl; [eapply applied_reaches, HCs|]. intros Y (? & rest & ? & takes); split; [assumption|].
  induction k as [|k IH]; [exact I | split].
  - apply IH; [auto | eapply evidence_monotone; eauto; lia].
  - intros M' v V HM HV; replace M' with M by congruence. eapply reaches_impl; [eapply takes, are_values, HV|].
    intros ? <-; split; [constructor|]. intros; apply body_related; auto with arith. eapply evidence_monotone; eauto; lia.
Qed.

End Method.

Theorem method_equivalence :
  (forall m s M, lookup D m s = Some M -> definition Phi m s = Some (translate_method D r M) /\ Forall is_supported (operations (body M))) ->
  forall k, red_rel_decls D r Phi h k.
Proof. intros all k; induction k using lt_wf_ind; intros m s M ts Cs HM; destruct (all _ _ _ HM); now apply method_related. Qed.

End Equivalence.
