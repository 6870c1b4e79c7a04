(** Facts about FGG's substitution, subtyping and reduction. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction Options FGG FGGTyping.
From Featherstep.Facts Require Import ReductionFacts ScalarFacts Lists.
From Featherstep.Facts Require HalfFacts.
Import ListNotations.

Lemma type_induction (P : type -> Prop) :
  (forall p, P (TVar p)) -> (forall p, P (TOwn p)) -> (forall h ts, Forall P ts -> P (TNamed h ts)) -> forall t, P t.
Proof. intros H1 H2 H3; fix IH 1; intros [| |h ts]; [apply H1 | apply H2 | apply H3]. induction ts; constructor; [apply IH | assumption]. Qed.

Definition branches o := match o with OLet _ _ _ _ rest => [rest] | OIf _ _ _ a b => [a; b] | _ => [] end.

Lemma exp_induction (P : exp -> Prop) :
  (forall x, P (Var x)) -> (forall o es, Forall P es -> Forall P (branches o) -> P (Node o es)) -> forall e, P e.
Proof.
  intros HV HN; fix IH 1; intros [x | o es]; [apply HV | apply HN]; [induction es; constructor; [apply IH | assumption]|].
  destruct o; repeat constructor; apply IH.
Qed.

Lemma same_type_eq t u : same_type t u = true <-> t = u.
Proof. unfold same_type; now destruct type_eq_dec. Qed.

Lemma same_spec_eq R Q : same_spec R Q = true <-> R = Q.
Proof. unfold same_spec; now destruct spec_eq_dec. Qed.

Lemma map_nth_seq {A} (a b c : list A) default : map (fun i => nth i (a ++ b ++ c) default) (seq (length a) (length b)) = b.
Proof.
  revert a; induction b as [|x b IH]; intros a; [reflexivity|]. simpl; rewrite nth_middle; f_equal.
  specialize (IH (a ++ [x])); now rewrite length_app, Nat.add_1_r, <- app_assoc in IH.
Qed.

Lemma map_same {A} (f : A -> A) l : (forall a, In a l -> f a = a) -> map f l = l.
Proof. intros; rewrite <- map_id; now apply map_ext_in. Qed.

(** * Substitution *)

Lemma inst_inst us ts t : inst us (inst ts t) = inst (map (inst us) ts) t.
Proof.
  induction t using type_induction; simpl; [symmetry; exact (map_nth (inst us) ts no_type p) | reflexivity|].
  f_equal; rewrite map_map; now apply map_ext_Forall.
Qed.

Lemma insts_insts us ts l : map (inst us) (map (inst ts) l) = map (inst (map (inst us) ts)) l.
Proof. rewrite map_map; apply map_ext, inst_inst. Qed.

Lemma inst_spec_spec us ts R : inst_spec us (inst_spec ts R) = inst_spec (map (inst us) ts) R.
Proof. unfold inst_spec; simpl; now rewrite !insts_insts, inst_inst. Qed.

Lemma inst_variables a b c : map (inst (a ++ b ++ c)) (variables (length a) (length b)) = b.
Proof. unfold variables; rewrite map_map; apply map_nth_seq. Qed.

Section Facts.
Variable D : decls.
Notation scoped count own t := (is_scoped D count own t = true).
Notation ground := (fun t => scoped 0 0 t).

Lemma scoped_named count own h ts : scoped count own (TNamed h ts) <->
  is_own D h = true /\ length ts = arity D h /\ Forall (fun t => scoped count own t) ts.
Proof. simpl; rewrite !andb_true_iff, Nat.eqb_eq, forallb_forall, Forall_forall; tauto. Qed.

Lemma own_declared (h : N) : is_own D h = true -> h < length (types D).
Proof. now intros [?%Nat.ltb_lt _]%andb_prop. Qed.

Lemma formed_named count h ts : is_formed D count (TNamed h ts) = true <->
  h < length (types D) /\ length ts = arity D h /\ Forall (fun t => scoped count 0 t) ts.
Proof. simpl; rewrite !andb_true_iff, Nat.ltb_lt, Nat.eqb_eq, forallb_forall, Forall_forall; tauto. Qed.

Lemma scoped_formed count t : scoped count 0 t -> is_formed D count t = true.
Proof. destruct t; try easy. intros (?%own_declared & ?)%scoped_named; now apply formed_named. Qed.

Lemma scoped_induction count own (P : type -> Prop) :
  (forall p, p < count -> P (TVar p)) -> (forall p, p < own -> P (TOwn p)) ->
  (forall h ts, is_own D h = true -> length ts = arity D h -> Forall (fun t => scoped count own t) ts -> Forall P ts -> P (TNamed h ts)) ->
  forall t, scoped count own t -> P t.
Proof.
  intros H1 H2 H3; induction t as [| |h ts IH] using type_induction; [now intros ?%Nat.ltb_lt%H1 | now intros ?%Nat.ltb_lt%H2|].
  intros (? & ? & all)%scoped_named; apply H3; auto. rewrite Forall_forall in *; auto.
Qed.

Lemma scoped_more count own count' own' : count <= count' -> own <= own' -> forall t, scoped count own t -> scoped count' own' t.
Proof. intros ? ?; apply scoped_induction; intros; try (apply Nat.ltb_lt; lia). now apply scoped_named. Qed.

Lemma scoped_inst ts own : Forall ground ts -> forall t, scoped (length ts) own t -> scoped 0 own (inst ts t).
Proof.
  intros Hts; apply scoped_induction; simpl inst; intros; [|now apply Nat.ltb_lt|].
  - apply (scoped_more 0 0); try lia. now apply (proj1 (Forall_nth _ _) Hts).
  - apply scoped_named; now rewrite length_map, Forall_map.
Qed.

Lemma formed_inst ts t : Forall ground ts -> is_formed D (length ts) t = true -> is_formed D 0 (inst ts t) = true.
Proof.
  intros Hts; destruct t as [| |h us]; try (intros; now apply scoped_formed, scoped_inst).
  intros (? & ? & all)%formed_named; apply formed_named; rewrite length_map, Forall_map; do 2 (split; auto).
  revert all; apply Forall_impl; now apply scoped_inst.
Qed.

Lemma fill_nothing count us : forall t, scoped count 0 t -> fill us t = t.
Proof. apply scoped_induction; simpl; intros; [easy | lia|]. f_equal; now apply map_same, Forall_forall. Qed.

Lemma inst_prefix ts us own : forall t, scoped (length ts) own t -> inst (ts ++ us) t = inst ts t.
Proof. apply scoped_induction; simpl; intros; [now apply app_nth1 | easy|]. f_equal; now apply map_ext_Forall. Qed.

Lemma inst_nothing ts own : forall t, scoped 0 own t -> inst ts t = t.
Proof. apply scoped_induction; simpl; intros; [lia | easy|]. f_equal; now apply map_same, Forall_forall. Qed.

Lemma inst_fill ts us t : Forall ground ts -> inst ts (fill us t) = fill (map (inst ts) us) (inst ts t).
Proof.
  intros Hts; induction t using type_induction; simpl.
  - destruct (nth_in_or_default p ts no_type) as [Hin | ->]; [|reflexivity].
    symmetry; now apply (fill_nothing 0), (proj1 (Forall_forall _ _) Hts).
  - symmetry; exact (map_nth (inst ts) us no_type p).
  - f_equal; rewrite !map_map; now apply map_ext_Forall.
Qed.

Lemma insts_fills ts us l : Forall ground ts -> map (inst ts) (map (fill us) l) = map (fill (map (inst ts) us)) (map (inst ts) l).
Proof. intros; rewrite !map_map; apply map_ext; intros; now apply inst_fill. Qed.

Lemma formed_closed ts t : is_formed D 0 t = true -> inst ts t = t.
Proof.
  destruct t as [| |h us]; try easy. intros (_ & _ & all)%formed_named; simpl; f_equal.
  apply map_same, Forall_forall; revert all; apply Forall_impl, inst_nothing.
Qed.

(** * Subtyping *)

Lemma names_header i m : is_interface D i = true -> In m (names D i) <-> header D i m <> None.
Proof.
  unfold header, names; intros ->; induction (specs D i) as [|R Rs IH]; simpl; [tauto|].
  destruct (N.eqb_spec (name R) m); [split; [easy | auto] | tauto].
Qed.

Lemma names_spec Delta u m : is_bound D u = true -> In m (names D (head u)) <-> spec_of D Delta u m <> None.
Proof. destruct u; try easy; intros H; simpl; rewrite (names_header _ _ H); unfold spec_of; simpl; now destruct header. Qed.

Lemma subtype_refl Delta t : subtype D Delta t t = true.
Proof. destruct t; simpl; now rewrite (proj2 (same_type_eq _ _) eq_refl). Qed.

Lemma subtype_unfold Delta t u : subtype D Delta t u =
  same_type t u || is_bound D u &&
  forallb (fun m => same_spec (spec_of D Delta t m) (spec_of D Delta u m) && has D Delta t m) (names D (head u)).
Proof. now destruct t. Qed.

Lemma subtype_bound Delta t u : is_bound D u = true -> subtype D Delta t u = true <->
  forall m, In m (names D (head u)) -> spec_of D Delta t m = spec_of D Delta u m /\ has D Delta t m = true.
Proof.
  intros Hu; rewrite subtype_unfold, Hu, orb_true_iff, same_type_eq; simpl; rewrite forallb_forall; split.
  - intros [-> | H] m Hm; [destruct u; try easy; simpl in *; now rewrite Hu|].
    now apply H, andb_prop in Hm as [?%same_spec_eq ?].
  - intros H; right; intros m [?%same_spec_eq ?]%H; now apply andb_true_intro.
Qed.

Lemma subtype_other Delta t u : is_bound D u = false -> subtype D Delta t u = same_type t u.
Proof. intros H; now rewrite subtype_unfold, H, orb_false_r. Qed.

Lemma inherits Delta t u m R : is_bound D u = true -> subtype D Delta t u = true -> spec_of D Delta u m = Some R ->
  spec_of D Delta t m = Some R /\ has D Delta t m = true.
Proof. intros Hu H HR; rewrite <- HR; apply (subtype_bound _ _ _ Hu); auto. apply (names_spec Delta); congruence. Qed.

Lemma subtype_trans t u r : is_bound D u = true -> is_bound D r = true ->
  subtype D [] t u = true -> subtype D [] u r = true -> subtype D [] t r = true.
Proof.
  intros Hu Hr Htu; rewrite !(subtype_bound _ _ _ Hr); intros H m Hm; destruct (H m Hm) as [same _].
  apply (names_spec []) in Hm; auto. destruct (spec_of D [] r m); [eauto using inherits | easy].
Qed.

Lemma inst_bound ts u : is_bound D u = true -> is_bound D (inst ts u) = true /\ head (inst ts u) = head u.
Proof. now destruct u. Qed.

Lemma spec_inst Delta us h ts m : spec_of D [] (inst us (TNamed h ts)) m = option_map (inst_spec us) (spec_of D Delta (TNamed h ts) m).
Proof. unfold spec_of; simpl; destruct header; simpl; now rewrite ?inst_spec_spec. Qed.

(** Subtyping is kept by types [us] that meet the bounds of [Delta]. *)
Section Instance.
Variables Delta us : list type.
Hypothesis meets : forall p b, nth_error Delta p = Some b ->
  is_bound D b = true /\ subtype D [] (nth p us no_type) (inst us b) = true.

Definition is_kept t := forall u, subtype D Delta t u = true -> subtype D [] (inst us t) (inst us u) = true.

Lemma meet_inst ts : Forall is_kept ts -> forall bs, meet D Delta ts bs = true -> meet D [] (map (inst us) ts) (map (inst us) bs) = true.
Proof.
  induction 1 as [|t ts Ht _ IH]; intros [|b bs]; try easy. intros [[Hb ?%Ht]%andb_prop ?%IH]%andb_prop.
  apply andb_true_intro; split; [apply andb_true_intro; split; [now apply inst_bound|]|]; assumption.
Qed.

Lemma method_inst t m R : Forall is_kept (arguments t) -> spec_of D Delta t m = Some R -> has D Delta t m = true ->
  spec_of D [] (inst us t) m = Some (inst_spec us R) /\ has D [] (inst us t) m = true.
Proof.
  destruct t as [p| |h ts]; try easy; intros IH HR Hm.
  - destruct (nth_error Delta p) as [b|] eqn:Hb; unfold spec_of, bound_of in HR.
    2: now rewrite nth_overflow in HR by now apply nth_error_None.
    rewrite (nth_error_nth _ _ _ Hb) in HR; destruct (meets _ _ Hb) as [is_bound below], b as [| |i ts]; try easy.
    apply (inherits [] _ (inst us (TNamed i ts))); auto. rewrite (spec_inst Delta); unfold spec_of; simpl; now rewrite HR.
  - rewrite (spec_inst Delta), HR; split; [reflexivity|]. simpl in *; destruct is_interface; [reflexivity|].
    rewrite <- insts_insts; now apply meet_inst.
Qed.

Lemma subtype_inst t : is_kept t.
Proof.
  assert (by_arguments : forall t, Forall is_kept (arguments t) -> is_kept t).
  { clear t; intros t IH u; destruct (is_bound D u) eqn:Hu.
    2: rewrite subtype_other, same_type_eq by assumption; intros ->; apply subtype_refl.
    destruct u as [| |i ts]; try easy. rewrite !subtype_bound by assumption; intros H m Hm; destruct (H m Hm) as [same ?].
    apply (names_spec Delta (TNamed i ts)) in Hm; auto. rewrite (spec_inst Delta).
    destruct (spec_of D Delta (TNamed i ts) m); [now apply method_inst | easy]. }
  induction t using type_induction; apply by_arguments; simpl; auto.
Qed.

End Instance.

(** * Reduction *)

Lemma deterministic a b c : step D a b -> step D a c -> b = c.
Proof. unfold step; congruence. Qed.

Lemma value_normal v : value D v -> normal (step D) v.
Proof. unfold value, normal, step; congruence. Qed.

Lemma panic_normal e : panic D e -> normal (step D) e.
Proof. unfold panic, normal, step; congruence. Qed.

Lemma next_values o vs : Forall (value D) vs -> next D (Node o vs) = contract D o vs.
Proof.
  intros H; cbn [next]; replace (in_turn (next D) vs) with (@IsValue (list exp)); [reflexivity|].
  induction H as [|v vs Hv _ IH]; simpl; [reflexivity | now rewrite Hv, <- IH].
Qed.

Lemma fgg_language : HalfFacts.language (step D) (panic D) (writes D).
Proof. split; [apply deterministic | apply panic_normal | unfold writes, normal, step; congruence]. Qed.

Lemma values_inside o vs : value D (Node o vs) -> Forall (value D) vs /\ contract D o vs = IsValue.
Proof.
  unfold value; cbn [next]; destruct in_turn eqn:all; try easy; split; [|assumption]. clear H.
  induction vs as [|v vs IH]; [constructor|]. simpl in all; destruct (next D v) eqn:?; try easy. constructor; [assumption|].
  apply IH; now destruct (in_turn (next D) vs).
Qed.

Lemma same_value_eq v : value D v -> forall w, same_value v w = true <-> v = w.
Proof.
  induction v as [|o vs IH _] using exp_induction; [easy|]; intros [Hvs H]%values_inside.
  assert (all : forall ws, all2 same_value vs ws = true <-> vs = ws).
  { clear H; induction IH as [|v ? Hv _ rest]; intros [|w ws]; try easy. invert Hvs; simpl; rewrite andb_true_iff, Hv, rest by assumption.
    split; [now intros [-> ->] | now intros [=]]. }
  assert ((exists s ts, o = OStruct s ts) \/ exists c, o = OLiteral c /\ vs = []) as [(s & ts & ->)|(c & -> & ->)].
  { destruct o; eauto; simpl in H; repeat match type of H with match ?x with _ => _ end = _ => destruct x; try discriminate H end; eauto. }
  all: intros [|[] ws]; try easy; cbn [same_value].
  - rewrite andb_true_iff, same_type_eq, all; split; [intros [[=] ?] | intros [=]; split]; congruence.
  - destruct ws; [rewrite same_literal_eq; split; congruence | easy].
Qed.

Definition is_context := HalfFacts.is_context (step D) (panic D) (writes D).
Definition is_list_context (K : list exp -> exp) := forall vs es, Forall (value D) vs -> is_context (fun e => K (vs ++ e :: es)).

Lemma node_context o : is_list_context (Node o).
Proof.
  intros vs es Hvs.
  assert (turn : forall e, next D e <> IsValue -> in_turn (next D) (vs ++ e :: es) = moved (next D e) Stuck (fun e => vs ++ e :: es)).
  { intros e He; induction Hvs as [|v vs Hv _ IH]; simpl; [|rewrite Hv, IH]; now destruct (next D e). }
  split; [intros a b H | split; [intros a H | intros x a b H]]; hnf; cbn [next]; rewrite turn; now rewrite H.
Qed.

Lemma any_context : is_context (fun e => e).
Proof. now repeat split; repeat intro. Qed.

Lemma context_compose K C : is_context K -> is_context C -> is_context (fun e => K (C e)).
Proof. unfold is_context, HalfFacts.is_context, lifts; intros (? & ? & ?) (? & ? & ?); auto 7. Qed.

Lemma first_context o es : is_context (fun e => Node o (e :: es)).
Proof. now apply (node_context o []). Qed.

Lemma rest_context K v : is_list_context K -> value D v -> is_list_context (fun es => K (v :: es)).
Proof. intros H ? vs es ?; apply (H (v :: vs)); auto. Qed.

(** * What well-formed declarations give *)

Lemma lookup_some m s M : lookup D m s = Some M -> In M (methods D) /\ receiver M = s /\ name (signature M) = m.
Proof. intros [? H]%find_some; now rewrite andb_true_iff, !N.eqb_eq in H. Qed.

Lemma header_name h m R : header D h m = Some R -> name R = m.
Proof.
  unfold header; destruct is_interface; [now intros [_ ?%N.eqb_eq]%find_some|].
  destruct lookup eqn:HM; intros [= <-]; now apply lookup_some in HM.
Qed.

Lemma struct_no_interface s : is_struct D s = true -> is_interface D s = false.
Proof. unfold is_struct, is_interface; now destruct declared. Qed.

Lemma interface_declared i : is_interface D i = true -> i < length (types D).
Proof. unfold is_interface, declared; destruct (le_lt_dec (length (types D)) i); [now rewrite nth_overflow | auto]. Qed.

Lemma allowed_formed c : is_allowed D c = true -> is_interface D (kind c) = false /\ is_struct D (kind c) = false /\
  arity D (kind c) = 0 /\ is_formed D 0 (TNamed (kind c) []) = true.
Proof.
  intros [H _]%andb_prop; rewrite formed_named; unfold is_scalar, is_interface, is_struct, arity, bounds in *.
  destruct declared eqn:Hc; try easy; repeat split; auto. unfold declared in Hc.
  destruct (le_lt_dec (length (types D)) (kind c)); [now rewrite nth_overflow in Hc | assumption].
Qed.

Definition is_scoped_spec count R := Forall (fun t => scoped count (length (own_bounds R)) t) (parts R).

Lemma spec_scoped outer R : is_spec D outer R = true -> is_scoped_spec (length outer) R.
Proof. intros [[H _]%andb_prop _]%andb_prop; now apply Forall_forall, forallb_forall. Qed.

(** Within a method, its types are those of its signature at the two lists of arguments. *)
Lemma opened outer R ts us : is_spec D outer R = true -> length ts = length outer -> length us = length (own_bounds R) ->
  Forall ground ts -> Forall ground us -> forall t, In t (parts R) -> inst (ts ++ us) (inside outer R t) = fill us (inst ts t).
Proof.
  intros spec%spec_scoped n1 n2 ? ? t Ht; unfold inside; rewrite inst_fill by now apply Forall_app.
  eapply Forall_forall in spec; [|exact Ht]. rewrite <- n1 in spec.
  rewrite (inst_prefix ts us _ _ spec), <- n1, <- n2. generalize (inst_variables ts us []); rewrite app_nil_r; now intros ->.
Qed.

Lemma all_opened outer R ts us : is_spec D outer R = true -> length ts = length outer -> length us = length (own_bounds R) ->
  Forall ground ts -> Forall ground us -> forall l, incl l (parts R) -> map (inst (ts ++ us)) (map (inside outer R) l) = map (fill us) (map (inst ts) l).
Proof. intros; rewrite !map_map; apply map_ext_in; auto using opened. Qed.

Hypothesis formed : well_formed D = true.

Lemma method_formed m s M : lookup D m s = Some M ->
  is_interface D s = false /\ s < length (types D) /\ length (receiver_bounds M) = arity D s /\
  Forall (fun b => is_bound D b = true /\ scoped (arity D s) 0 b) (receiver_bounds M) /\
  is_spec D (receiver_bounds M) (signature M) = true /\
  exists t, type_of D (type_variables M) (value_variables M) (body M) = Some t /\ is_below D (type_variables M) t (result_type M) = true.
Proof.
  intros (HM & <- & _)%lookup_some; destruct (andb_prop _ _ formed) as [_ all]. apply (proj1 (forallb_forall _ _) all) in HM.
  apply andb_prop in HM as [[[[?%negb_true_iff are_bounds]%andb_prop [(? & size & _)%formed_named _]%andb_prop]%andb_prop ?]%andb_prop typed].
  unfold variables in size; rewrite length_map, length_seq in size. repeat split; auto.
  - apply Forall_forall; intros b [? [? _]%andb_prop]%(proj1 (forallb_forall _ _) are_bounds)%andb_prop; now rewrite <- size.
  - destruct type_of; [eauto | easy].
Qed.

Lemma variables_are_bounded m s M : lookup D m s = Some M -> Forall (fun b => is_bound D b = true) (type_variables M).
Proof.
  intros (_ & _ & _ & bounds & [[_ all]%andb_prop _]%andb_prop & _)%method_formed; apply Forall_app; split; [revert bounds; apply Forall_impl; tauto|].
  rewrite forallb_forall in all; apply Forall_map, Forall_forall; intros b Hb%all; now destruct b.
Qed.

Lemma header_scoped h m R : header D h m = Some R -> is_scoped_spec (arity D h) R.
Proof.
  unfold header; destruct is_interface eqn:Hi.
  - intros [HR _]%find_some; destruct (andb_prop _ _ formed) as [all _]. apply interface_declared in Hi.
    assert (t_type D h = true) as [[[_ each]%andb_prop _]%andb_prop _]%andb_prop by (apply (proj1 (forallb_forall _ _) all), in_names; lia).
    now apply spec_scoped, (proj1 (forallb_forall _ _) each).
  - destruct lookup eqn:HM; intros [= <-]. apply method_formed in HM as (_ & _ & <- & _ & ? & _); now apply spec_scoped.
Qed.

End Facts.
