(** What the functions of Casts.v do, in any target that has them. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Checks Implements.
Import ListNotations.

Lemma descriptor_injective a b : descriptor a = descriptor b -> a = b.
Proof. intros [=]; lia. Qed.

Lemma listed_in i l : existsb (N.eqb i) l = true -> In i l.
Proof. now intros (? & ? & ->%N.eqb_eq)%existsb_exists. Qed.

Lemma places (Vs a b c : list exp) first n : Vs = a ++ b ++ c -> first = length a -> n = length b ->
  map (fun i => nth i Vs unbound) (seq first n) = b.
Proof. intros -> -> ->; apply map_nth_seq. Qed.

Lemma subst_places Vs l : map (TL.subst 0 Vs) (map Var l) = map (fun i => nth i Vs unbound) l.
Proof. rewrite map_map; apply map_ext, subst_at. Qed.

Lemma nth_rep ts rest p : p < length ts -> nth p (map rep ts ++ rest) unbound = rep (nth p ts no_type).
Proof. intros; rewrite app_nth1, (nth_indep _ _ (rep no_type)), map_nth; now rewrite ?length_map. Qed.

Lemma nth_past (a : list exp) n p rest : length a = n -> nth (n + p) (a ++ rest) unbound = nth p rest unbound.
Proof. intros <-; apply app_nth2_plus. Qed.

Lemma subst_pair Vs F A B : TL.subst 0 Vs (App F (tuple [A; B])) = App (TL.subst 0 Vs F) (tuple [TL.subst 0 Vs A; TL.subst 0 Vs B]).
Proof. reflexivity. Qed.

Lemma subst_representation D Vs ts own (inner : type -> type) :
  (forall p, p < length ts -> TL.subst 0 Vs (representation Var (inner (TVar p))) = rep (nth p ts no_type)) ->
  (forall p, inner (TOwn p) = TOwn p) -> (forall h us, inner (TNamed h us) = TNamed h (map inner us)) ->
  forall t, is_scoped D (length ts) own t = true -> TL.subst 0 Vs (representation Var (inner t)) = rep (inst ts t).
Proof.
  intros vars owns named; apply scoped_induction; [exact vars | intros; now rewrite owns | intros s us _ _ _ IH].
  rewrite named; unfold rep; cbn [representation inst]; rewrite subst_built, !map_map; f_equal; now apply map_ext_Forall.
Qed.

Lemma subst_given D ts rest own t : is_scoped D (length ts) own t = true ->
  TL.subst 0 (map rep ts ++ rest) (representation Var t) = rep (inst ts t).
Proof.
  apply (subst_representation D _ ts own (fun t => t)); intros; [|reflexivity | now rewrite map_id].
  cbn [representation]; rewrite subst_at; now apply nth_rep.
Qed.

Local Hint Resolve rep_closed map_rep_closed closed_value_tuple closed_together : core.
Local Hint Extern 1 (length (map _ _) = _) => rewrite length_map : core.

Section Casts.
Variables (D : decls) (rank : N -> N -> exp -> nat) (asserted coerced : list N) (Phi : bindings) (h : Repaired.half).
Hypotheses (formed : well_formed D = true) (helped : has_helpers D rank asserted coerced Phi).
Notation values k := (values D true (method D true Phi h k)).
Notation is_evidence := (is_evidence D true Phi h).
Notation part t := (is_scoped D 0 (most_own D) t = true).

Lemma defined number text :
  In (number, text) ((0, cast_text D asserted) :: (1, type_text D) :: (2, same_text D) :: map (fun i => (3 + i, coerce_text D rank i)) coerced)%N ->
  definition Phi number (no_receiver D) = Some text.
Proof. destruct helped as [_ all]; unfold helpers in all; rewrite Forall_map, Forall_forall in all. exact (all (number, text)). Qed.

Lemma same_tries : forall t, part t -> forall u, part u -> tries Phi (App (same D) (tuple [rep t; rep u])) (t = u) closed_value.
Proof.
  apply (scoped_induction D 0 (most_own D) (fun t => forall u, part u -> tries Phi (App (same D) (tuple [rep t; rep u])) (t = u) closed_value));
    [lia | intros p Hp | intros s ts Hs count _ IH]; intros u Hu.
  all: eapply tries_after; [eapply function_steps; [apply defined; do 2 right; now left | auto..]|]; cbn [app].
  - eapply tries_after; [eapply case_steps with (c := (own_variable p)) (Us := []); [cbn [app]; auto 8 | reflexivity | constructor|]|].
    { rewrite clause_out by (intros ? _ [=]; lia). 
      eapply (clause_among _ _ p); [apply in_seq; lia | reflexivity | intros ? [=]; lia]. }
    destruct (type_eq_dec (TOwn p) u) as [<-|other]; [left | right]; (split; [easy|]).
    + eapply reaches_after; [eapply case_steps with (c := (own_variable p)) (Us := []); [cbn [app]; auto 8 | reflexivity | constructor | apply clause_first]|].
      now apply reaches_now, (closed_value_tuple []).
    + destruct u as [|q|g us]; [easy | eapply (case_panics _ _ _ (own_variable q) []) | eapply (case_panics _ _ _ (descriptor g) [_])].
      all: try reflexivity; auto; cbn [clause]; destruct con_eq_dec as [[=]|]; try reflexivity. destruct other; f_equal; lia.
  - set (n := arity D s) in *. eapply tries_after; [eapply (opening_steps _ _ _ (descriptor s) (map rep ts) n); auto 7|].
    { eapply (clause_in _ _ _ s); [now apply in_heads | reflexivity | intros ?; apply descriptor_injective]. }
    set (Vs := map rep ts ++ _). assert (Forall closed_value Vs) by (apply closed_together; auto 7).
    assert (second : TL.subst 0 Vs (Var (n + 2)) = rep u) by (rewrite subst_at; now apply (nth_past _ n 2 (_ :: _ :: _ :: _)); auto).
    destruct u as [|q|g us]; [easy | | destruct (N.eq_dec g s) as [->|]].
    1, 3: right; split; [congruence|].
    + eapply (case_panics _ _ _ (own_variable q) []); auto. cbn [clause opening]; now destruct con_eq_dec.
    + eapply (case_panics _ _ _ (descriptor g) [_]); [exact second | auto|].
      cbn [clause opening]; now destruct con_eq_dec as [?%descriptor_injective|].
    + apply scoped_named in Hu as (_ & count' & inner); fold n in count'.
      eapply tries_after; [eapply (opening_steps _ _ _ (descriptor s) (map rep us) n); auto; apply clause_first|].
      rewrite subst_tuple, map_map.
      apply (tries_all Phi _ (fun p => nth p ts no_type = nth p us no_type) (fun _ _ => True)); auto using bare_tuple_context.
      * intros p [_ Hp]%in_seq; rewrite subst_pair, !subst_at, Nat.add_succ_comm, (nth_past _ n), nth_rep by (auto; lia).
        cbn [nth]; unfold Vs; rewrite nth_rep by lia. rewrite Forall_nth in IH, inner.
        eapply tries_impl; [apply IH; [|apply inner]; lia | reflexivity | auto].
      * intros [= ->]; now apply Forall_forall.
      * intros all Ws ? _; left; split; [|auto using reaches_now]. f_equal; apply (nth_ext _ _ no_type no_type); [lia|].
        intros p ?; rewrite Forall_forall in all; apply all, in_seq; lia.
Qed.

Lemma type_reaches k s ts v V : values k (TNamed s ts) v V -> is_interface D s = false -> ground D (TNamed s ts) ->
  reaches Phi (App (type_of_value D) V) (eq (rep (TNamed s ts))).
Proof.
  intros HV Hs (? & count & _)%scoped_named; destruct (are_values _ _ _ _ _ _ HV) as [_ closedV].
  destruct (values_bare _ _ _ _ _ _ _ HV Hs) as (_ & _ & U & ? & -> & inside).
  eapply reaches_after; [apply method_steps, closedV; apply defined; right; now left|].
  eapply reaches_after; [eapply case_steps with (c := (K s)) (Us := [U]); [cbn [app]; auto 8 | reflexivity | auto|]|].
  { eapply (clause_among _ _ s); [|reflexivity | now intros ? [=]].
    now apply in_structs. }
  unfold type_clause; destruct (Nat.eqb_spec (arity D s) 0); [destruct ts; [now apply reaches_now | simpl in count; lia]|].
  destruct inside as (vs & Vs & _ & -> & fields); [auto|]. destruct (triples_length _ _ _ _ fields) as [_ size]; rewrite length_map in size.
  eapply reaches_after; [apply tuple_steps with (Us := Vs ++ map rep ts); [cbn [app]; auto | reflexivity | |]|].
  - apply Forall_app; split; [eapply all_are_values, fields | auto].
  - rewrite length_app, length_map; lia.
  - apply reaches_now; rewrite subst_built, subst_places, <- app_assoc; erewrite places; [reflexivity..| auto | now rewrite length_map].
Qed.

Lemma header_own g m R : is_interface D g = true \/ is_own D g = true -> header D g m = Some R -> length (own_bounds R) <= most_own D.
Proof.
  intros listed H; pose proof (proj1 (list_max_le _ _) (le_n (most_own D))) as all; rewrite Forall_map, Forall_forall in all.
  apply all, in_or_app; unfold header in H; destruct is_interface eqn:Hi.
  - left; apply in_flat_map; exists g; split; [now apply in_names, interface_declared | now apply find_some in H].
  - right; destruct lookup eqn:HM; [injection H as <- | easy]. apply lookup_some in HM as (? & <- & _); apply in_map, filter_In; now destruct listed.
Qed.

Lemma header_part g ts m R a : is_interface D g = true \/ is_own D g = true -> GenericRelation.formed D (TNamed g ts) -> header D g m = Some R -> In a (parts R) ->
  is_scoped D (length ts) (most_own D) a = true /\ part (inst ts a).
Proof.
  intros listed (_ & count & inner)%formed_named H Ha; pose proof (header_own _ _ _ listed H). apply header_scoped in H; [|assumption].
  enough (is_scoped D (length ts) (most_own D) a = true) by auto using scoped_inst.
  eapply Forall_forall in H; [|exact Ha]. revert H; apply scoped_more; lia.
Qed.

(** The coercions that a cast may use, and the methods that those may store. *)
Variables (k : nat) (used : list N).
Hypotheses (are_defined : incl used coerced) (are_complete : is_complete D [] used = true).
Hypothesis related_methods : forall i s m, In i used -> In s (clause_heads D i) -> is_interface D s = false -> In m (names D i) ->
  red_rel_decl D true Phi h k m s.

Definition is_coercible t := forall i us, In i used -> is_interface D i = true -> GenericRelation.formed D (TNamed i us) ->
  tries Phi (App (coerce_to D i) (tuple [rep t; tuple (map rep us)])) (subtype D [] t (TNamed i us) = true) (is_evidence k t (TNamed i us)).

Section Clause.
Variables (s i : N) (ts us : list type) (rest : list exp).
Hypotheses (given : ground D (TNamed s ts)) (wanted : GenericRelation.formed D (TNamed i us)) (interface : is_interface D i = true).
Hypotheses (listed : In i used) (covered : In s (clause_heads D i)) (closed_rest : Forall closed_value rest).
Hypothesis arguments_coercible : Forall is_coercible ts.
Notation env := (map rep ts ++ tuple (map rep ts) :: map rep us ++ rest).
Notation meets := (fun it C => is_evidence k (inst ts (fst it)) (inst ts (snd it)) C).

Lemma closed_env : Forall closed_value env.
Proof. apply closed_together, Forall_app; auto. Qed.

Lemma check_tries it : In it (checks D rank i s) -> tries Phi (TL.subst 0 env (check D it)) (is_same ts us it) closed_value.
Proof.
  destruct (proj1 (scoped_named _ _ _ _ _) given) as (_ & count & _), (proj1 (formed_named _ _ _ _) wanted) as (_ & count' & _).
  unfold checks; rewrite in_sorted, in_distinct, filter_In, in_flat_map; intros [(m & _ & H) _]; unfold paired in H.
  destruct it as [a b], (header D s m) as [R|] eqn:HR, (header D i m) as [Q|] eqn:HQ; try easy.
  pose proof (in_combine_l _ _ _ _ H) as Ha; apply in_combine_r, in_map_iff in H as (q & <- & Hq).
  destruct (header_part _ _ _ _ _ (or_intror (proj1 (proj1 (scoped_named _ _ _ _ _) given))) (scoped_formed _ _ _ given) HR Ha),
    (header_part _ _ _ _ _ (or_introl interface) wanted HQ Hq).
  unfold is_same, check; cbn [fst snd]; erewrite inst_given, inst_wanted, subst_pair, subst_given by eassumption.
  erewrite (subst_representation D _ us _ (inst _)); [now apply same_tries | | easy..| eassumption].
  intros p ?; unfold variables; cbn [inst]; rewrite (nth_indep _ _ (TVar 0)), map_nth, seq_nth by (rewrite ?length_map, ?length_seq; lia).
  cbn [representation]; rewrite subst_at; replace (1 + arity D s + p) with (arity D s + S p) by lia.
  rewrite nth_past by auto. now apply nth_rep.
Qed.

Lemma goal_tries it : In it (goals D i s) -> tries Phi (TL.subst 0 env (goal D it)) (is_met D ts it) (fun C => closed_value C /\ meets it C).
Proof.
  destruct (proj1 (scoped_named _ _ _ _ _) given) as (_ & count & inner). intros Hit.
  assert (Hlisted : In (head (snd it)) used).
  { pose proof are_complete as complete; unfold is_complete in complete; rewrite forallb_forall in complete.
    apply listed_in, complete, in_or_app; right. apply in_flat_map; exists i; split; auto.
    apply in_flat_map; exists s; split; auto. now apply (in_map (fun it => head (snd it))). }
  unfold goals in Hit; rewrite in_distinct, in_flat_map in Hit; destruct it as [a b], Hit as (m & _ & H).
  unfold bounded, bounds_for in H; destruct (is_interface D s); [easy|]. pose proof (in_combine_r _ _ _ _ H) as Hb.
  destruct lookup as [M|] eqn:HM; [|easy]. apply in_combine_l, in_map_iff in H as (p & <- & [_ Hp]%in_seq).
  destruct (method_formed D formed _ _ _ HM) as (_ & _ & _ & bounds & _); eapply Forall_forall in bounds as [bound scoped]; [|exact Hb].
  rewrite <- count in *; pose proof (scoped_formed _ _ _ (scoped_inst D ts 0 inner _ scoped)). destruct b as [| |g bs]; try easy.
  apply scoped_named in scoped as (_ & _ & scoped).
  unfold goal, is_met; cbn [fst snd head arguments inst representation is_bound] in *; rewrite subst_pair, subst_at, nth_rep, subst_tuple, bound by lia.
  replace (map (TL.subst 0 env) _) with (map rep (map (inst ts) bs)).
  - eapply tries_impl; [apply (proj1 (Forall_nth _ _) arguments_coercible); eauto | reflexivity|].
    intros _ C HC; split; [apply HC | exact HC].
  - rewrite !map_map; apply map_ext_Forall; revert scoped; apply Forall_impl; intros; symmetry; eapply subst_given; eassumption.
Qed.

Lemma goal_results m Cs Vs : In m (names D i) -> Forall2 meets (goals D i s) Cs ->
  Forall3 (is_evidence k) (map (inst ts) (map fst (bounded D s m))) (map (inst ts) (map snd (bounded D s m)))
    (map (fun it => nth (position (same_pair it) (goals D i s)) (Cs ++ Vs) unbound) (bounded D s m)).
Proof.
  intros Hm all; assert (inside : incl (bounded D s m) (goals D i s)) by (intros it ?; apply in_distinct, in_flat_map; eauto).
  induction (bounded D s m) as [|it l IH]; [constructor | apply incl_cons_inv in inside as []; constructor; auto].
  apply (position_nth meets); auto; unfold same_pair; [|intros ?]; now destruct pair_eq_dec.
Qed.

Lemma clause_tries : tries Phi (TL.subst 0 env (coerce_clause D rank i s))
  (subtype D [] (TNamed s ts) (TNamed i us) = true) (is_evidence k (TNamed s ts) (TNamed i us)).
Proof.
  destruct (proj1 (scoped_named _ _ _ _ _) given) as (_ & count & _), (proj1 (formed_named _ _ _ _) wanted) as (_ & count' & _).
  pose proof (implements D rank s i ts us formed interface count count') as premises. pose proof closed_env as Henv.
  assert (has_clause D i s = true) by now apply filter_In in covered.
  unfold coerce_clause; set (n := length _ + length _); set (coercion := if is_interface D s then _ else _).
  assert (last : forall Xs Cs Vs, subtype D [] (TNamed s ts) (TNamed i us) = true -> length Xs = length (checks D rank i s) ->
    Forall2 meets (goals D i s) Cs -> Forall closed_value Vs -> (n <> 0 -> exists T, Vs = (Xs ++ Cs) ++ T :: env) ->
    is_evidence k (TNamed s ts) (TNamed i us) (TL.subst 0 Vs coercion)).
  { intros Xs Cs Vs below size all ? shape; unfold coercion; destruct (is_interface D s) eqn:Hs; [now apply iface_evidence|].
    apply struct_evidence; eauto. intros m V Hm _; destruct (implemented D _ _ _ _ _ Hs interface below Hm) as (M & HM & same & _).
    destruct (method_formed D formed _ _ _ HM) as (_ & _ & same_count & _); rewrite <- same in same_count.
    assert (halves : map fst (bounded D s m) = variables 0 (length ts) /\ map snd (bounded D s m) = bounds_for D s m).
    { unfold bounded, variables; rewrite Hs, count, <- same_count; generalize 0; clear.
      induction (bounds_for D s m) as [|b bs IH]; intros p; [easy|]; simpl; now destruct (IH (S p)) as [-> ->]. }
    pose proof (fun Vs => goal_results m Cs Vs Hm all) as results; rewrite (proj1 halves), (proj2 halves) in results.
    pose proof (inst_variables [] ts []) as own; simpl in own; rewrite app_nil_r in own; rewrite own in results.
    unfold arity in count; destruct (bounds D s) eqn:Hbounds; [destruct ts; [|easy]; eexists; split; [reflexivity | apply (results [])]|].
    destruct shape as [T ->].
    { destruct (bounded D s m) as [|it] eqn:Hit; [destruct halves; now destruct ts|].
      assert (inside : In it (goals D i s)) by (apply in_distinct, in_flat_map; exists m; rewrite Hit; auto using in_eq).
      unfold n; destruct (goals D i s); [easy | simpl; lia]. }
    eexists; split; [|apply (results (T :: env))]. rewrite subst_applied, map_app, subst_places, map_map.
    transitivity (applied m s ts (map (fun it => nth (position (same_pair it) (goals D i s)) (Cs ++ T :: env) unbound) (bounded D s m) ++ map rep ts)); [|reflexivity].
    replace (applied m s (t :: l)) with (applied m s ts) by now destruct ts. do 2 f_equal.
    - apply map_ext; intros it; rewrite subst_at, <- app_assoc. now apply (nth_past (V :: Xs)); simpl; f_equal.
    - eapply (places _ (V :: (Xs ++ Cs) ++ [T])); [simpl; now rewrite <- (app_assoc _ [T]) | |].
      + simpl; rewrite !length_app, <- (pairs_length _ _ _ all); simpl; lia.
      + unfold arity; now rewrite Hbounds, length_map. }
  destruct (Nat.eqb_spec n 0) as [none|].
  - apply Nat.eq_add_0 in none as both; destruct both as [no_checks%length_zero_iff_nil no_goals%length_zero_iff_nil].
    rewrite no_checks, no_goals in *. assert (subtype D [] (TNamed s ts) (TNamed i us) = true) by now apply premises.
    left; split; [|apply reaches_now, (last [] [])]; easy.
  - change (TL.subst 0 env (App ?F ?A)) with (App (TL.subst 0 env F) (TL.subst 0 env A)); rewrite subst_tuple, map_app, !map_map.
    set (F := TL.subst 0 env (taking _ _)); assert (value F) by constructor.
    apply (tries_all Phi _ (is_same ts us) (fun _ _ => True)) with (R := fun Es => App F (tuple (Es ++ _))); [| now apply items_context | tauto|].
    { intros it ?; eapply tries_impl; [now apply check_tries | reflexivity | auto]. }
    intros ? Xs ? size%pairs_length; apply (tries_all Phi _ _ _ _ goal_tries (fun Es => App F (tuple (Xs ++ Es)))); [|tauto|].
    { apply (later_context Phi (fun Es => App F (tuple Es))); auto using all_values, tuple_context. }
    intros ? Cs ? all; assert (Forall closed_value (Xs ++ Cs)) by now apply Forall_app.
    left; split; [tauto|]. eapply reaches_after; [apply taking_steps; auto; now rewrite length_app, <- size, <- (pairs_length _ _ _ all)|].
    apply reaches_now, (last Xs Cs); eauto; tauto.
Qed.

End Clause.

Lemma coerce_tries : forall t, ground D t -> is_coercible t.
Proof.
  apply scoped_induction; [lia..|]; intros s ts Hs count inner IH i us listed interface wanted.
  assert (given : ground D (TNamed s ts)) by now apply scoped_named. destruct (proj1 (formed_named _ _ _ _) wanted) as (_ & count' & _).
  eapply tries_after; [eapply function_steps; [apply defined; do 3 right; apply in_map_iff; exists i; split; [reflexivity | auto] | auto..]|]; cbn [app].
  eapply tries_after; [apply tuple_steps with (Us := map rep us); auto 8|].
  set (rest := [rep _; _; _]); assert (Forall closed_value rest) by (unfold rest; auto 8).
  assert (subject : TL.subst 0 (map rep us ++ rest) (Var (arity D i)) = rep (TNamed s ts)).
  { rewrite subst_at, <- (Nat.add_0_r (arity D i)), nth_past; auto. }
  rewrite <- (app_nil_r (map _ (clause_heads D i))); destruct (in_dec N.eq_dec s (clause_heads D i)) as [covered|missing].
  - eapply tries_after; [|now apply (clause_tries s i ts us rest)].
    eapply (opening_steps _ _ _ (descriptor s) (map rep ts) (arity D s)); auto; [apply Forall_app; auto|].
    eapply (clause_in _ _ _ s); [assumption | reflexivity | intros ?; apply descriptor_injective].
  - right; split.
    + intros [? _]%(implements D rank); auto. apply missing, filter_In; split; [|assumption].
      rewrite in_app_iff, (filter_In _ s (heads D)); destruct (is_interface D s) eqn:?; auto using in_heads, in_structs.
    + eapply (case_panics _ _ _ (descriptor s) [_]); [exact subject | auto|].
      apply clause_out; now intros g ? ->%descriptor_injective.
Qed.

Theorem cast_tries j s ts i us v V : j <= k -> values j (TNamed s ts) v V -> is_interface D s = false ->
  ground D (TNamed s ts) -> GenericRelation.formed D (TNamed i us) -> In i asserted -> (if is_interface D i then In i used else is_own D i = true) ->
  tries Phi (App (cast D) (tuple [rep (TNamed i us); V])) (subtype D [] (TNamed s ts) (TNamed i us) = true) (values j (TNamed i us) v).
Proof.
  intros ? HV Hs given wanted listed usable; destruct (are_values _ _ _ _ _ _ HV) as [_ closedV].
  eapply tries_after; [eapply function_steps; [apply defined; now left | auto..]|]; cbn [app].
  eapply tries_after; [eapply case_steps with (c := (descriptor i)) (Us := [tuple (map rep us)]); [cbn [app]; auto 8 | reflexivity | auto|]|].
  { eapply (clause_among _ _ i); [assumption | reflexivity | intros ?; apply descriptor_injective]. }
  assert (first : forall F A, value F -> TLFacts.context Phi (fun E => App F (tuple [E; A]))) by (intros F A ?; now apply (tuple_context Phi F ltac:(easy) [])).
  set (Vs := _ ++ _); assert (Forall closed_value Vs) by (unfold Vs; cbn [app]; auto 8). destruct (is_interface D i) eqn:Hi.
  - apply (tries_bind Phi (fun F => App F V) (App (coerce_to D i) (tuple [App (type_of_value D) V; tuple (map rep us)]))
      (subtype D [] (TNamed s ts) (TNamed i us) = true) _ (is_evidence k (TNamed s ts) (TNamed i us))); auto using function_context.
    + eapply (tries_reaches Phi (fun E => App _ (tuple [E; _]))); [apply first; constructor | eapply type_reaches; eassumption|].
      intros ? <-; now apply coerce_tries.
    + intros ? C (_ & _ & _ & _ & maps)%evidence_rule; left; auto.
  - apply (tries_impl Phi _ (TNamed s ts = TNamed i us) _ (eq V)); [| rewrite subtype_other, same_type_eq by assumption; reflexivity | now intros <- ? <-].
    apply (tries_bind Phi (App (TL.subst 0 Vs (Lam (Var 3)))) (App (same D) (tuple [App (type_of_value D) V; rep (TNamed i us)]))
      (TNamed s ts = TNamed i us) _ closed_value); [apply argument_context; constructor | | easy|].
    + eapply (tries_reaches Phi (fun E => App _ (tuple [E; _]))); [apply first; constructor | eapply type_reaches; eassumption|].
      intros ? <-; apply same_tries; apply (scoped_more D 0 0); auto; try lia. apply formed_named in wanted; apply scoped_named; tauto.
    + intros ? X ?; left; split; [assumption|]. eapply reaches_after; [now apply lambda_steps | now apply reaches_now].
Qed.

End Casts.

Lemma complete_parts D asserted coerced : is_complete D asserted coerced = true ->
  is_complete D [] coerced = true /\ forall i, In i asserted -> is_interface D i = true -> In i coerced.
Proof.
  unfold is_complete; rewrite forallb_app; intros [first ?]%andb_prop; split; [assumption|]. rewrite forallb_forall in first.
  intros; now apply listed_in, first, filter_In.
Qed.

(** In a target all of whose methods are related. *)
Corollary cast_lemma D rank asserted coerced Phi h k j s ts i us v V : well_formed D = true -> has_helpers D rank asserted coerced Phi ->
  red_rel_decls D true Phi h k -> j <= k -> let values := values D true (method D true Phi h j) in
  values (TNamed s ts) v V -> is_interface D s = false -> ground D (TNamed s ts) -> formed D (TNamed i us) -> In i asserted ->
  is_interface D i || is_own D i = true ->
  tries Phi (App (cast D) (tuple [rep (TNamed i us); V])) (subtype D [] (TNamed s ts) (TNamed i us) = true) (values (TNamed i us) v).
Proof.
  intros ? helped ? ? ?; destruct (complete_parts _ _ _ (proj1 helped)); intros.
  eapply (cast_tries D rank asserted coerced Phi h) with (used := coerced); eauto using incl_refl. destruct (is_interface D i) eqn:?; auto.
Qed.
