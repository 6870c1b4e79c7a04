(** The coercions of the translation are related evidence. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FGG FGGTyping TL Dictionaries GenericRelation.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure.
Import ListNotations.

Lemma position_nth {A B} (P : A -> B -> Prop) test l m a rest default : Forall2 P l m -> In a l -> test a = true ->
  (forall x, test x = true -> x = a) -> P a (nth (position test l) (m ++ rest) default).
Proof.
  intros H Hin Ha only; induction H as [|x y l m]; [easy|]; simpl.
  destruct (test x) eqn:Hx; [now rewrite <- (only _ Hx) | destruct Hin; [congruence | auto]].
Qed.

Lemma subst_at Vs i : TL.subst 0 Vs (Var i) = nth i Vs unbound.
Proof. apply subst_var. Qed.

Lemma subst_applied Vs m s ts Es : TL.subst 0 Vs (applied m s ts Es) = applied m s ts (map (TL.subst 0 Vs) Es).
Proof. destruct ts; cbn [applied TL.subst]; now rewrite ?subst_tuple. Qed.

Section Steps.
Variable Phi : bindings.
Notation reaches := (reaches Phi).

Lemma reaches_now V (P : exp -> Prop) : P V -> reaches V P.
Proof. exists 0, V; auto using steps_zero. Qed.

Lemma reaches_after N E E' P : steps (step Phi) N E E' -> reaches E' P -> reaches E P.
Proof. intros ? (M & V & ? & ?); exists (N + M), V; eauto using steps_trans. Qed.

Lemma reaches_bind R E P Q : TLFacts.context Phi R -> reaches E P -> (forall V, P V -> reaches (R V) Q) -> reaches (R E) Q.
Proof. intros [] (N & V & ? & ?) ?; eapply reaches_after; eauto using steps_lift. Qed.

Lemma reaches_impl E (P Q : exp -> Prop) : reaches E P -> (forall V, P V -> Q V) -> reaches E Q.
Proof. intros (N & V & ? & ?) ?; exists N, V; auto. Qed.

Lemma reaches_all {A} (P : A -> exp -> Prop) l Es : Forall2 (fun a E => reaches E (fun V => value V /\ P a V)) l Es ->
  forall R Q, list_context Phi R -> (forall Vs, Forall2 P l Vs -> reaches (R Vs) Q) -> reaches (R Es) Q.
Proof.
  induction 1 as [|a E l Es HE _ IH]; intros R Q HR rest; [now apply rest|].
  eapply (reaches_bind (fun E => R (E :: Es))); [now apply (HR []) | exact HE|]. intros V [].
  apply (IH (fun Es => R (V :: Es))); auto using TLFacts.rest_context.
Qed.

(** Each of these has the environment [Vs], and steps to a body with a longer one. *)
Variable Vs : list exp.
Hypothesis closed_env : Forall closed_value Vs.

Lemma lambda_steps B V : closed_value V -> steps (step Phi) 1 (App (TL.subst 0 Vs (Lam B)) V) (TL.subst 0 (V :: Vs) B).
Proof. intros []; auto using steps_one, lambda_in, all_closed. Qed.

Lemma case_steps E c Us clauses B : TL.subst 0 Vs E = apps (Con c) Us -> Forall closed_value Us ->
  clause c (length Us) clauses = Some B -> steps (step Phi) 1 (TL.subst 0 Vs (Case E clauses)) (TL.subst 0 (Us ++ Vs) B).
Proof. intros HE ? ?; cbn [TL.subst]; rewrite HE; apply steps_one, case_in; auto using all_closed, all_values. Qed.

Lemma case_panics E c Us clauses : TL.subst 0 Vs E = apps (Con c) Us -> Forall closed_value Us ->
  clause c (length Us) clauses = None -> reaches (TL.subst 0 Vs (Case E clauses)) panic.
Proof. intros HE ? ?; cbn [TL.subst]; rewrite HE; apply reaches_now, panic_in; auto using all_values. Qed.

Lemma tuple_steps E Us n B : TL.subst 0 Vs E = tuple Us -> Forall closed_value Us -> length Us = n ->
  steps (step Phi) 1 (TL.subst 0 Vs (Case E [(Tuple n, n, B)])) (TL.subst 0 (Us ++ Vs) B).
Proof. intros HE ? <-; eapply case_steps; eauto using clause_first. Qed.

End Steps.

Lemma opening_steps Phi Vs E c Us n clauses B : Forall closed_value Vs -> TL.subst 0 Vs E = built c Us ->
  Forall closed_value Us -> length Us = n -> clause c 1 clauses = Some (Case (Var 0) [(Tuple n, n, B)]) ->
  steps (step Phi) 2 (TL.subst 0 Vs (Case E clauses)) (TL.subst 0 (Us ++ tuple Us :: Vs) B).
Proof.
  intros ? HE HUs ? ?; pose proof (closed_value_tuple _ HUs).
  eapply (steps_trans _ 1 1); [eapply (case_steps _ _ _ _ c [tuple Us]) | apply tuple_steps]; simpl app; eauto.
  Unshelve. assumption.
Qed.

Lemma taking_steps Phi Vs Us n B : Forall closed_value Vs -> Forall closed_value Us -> length Us = n ->
  steps (step Phi) 2 (App (TL.subst 0 Vs (taking n B)) (tuple Us)) (TL.subst 0 (Us ++ tuple Us :: Vs) B).
Proof. intros ? HUs ?; pose proof (closed_value_tuple _ HUs). eapply (steps_trans _ 1 1); [apply lambda_steps | apply tuple_steps]; auto. Qed.

Lemma closure_closed Vs B : Forall closed_value Vs -> closed_value (TL.subst 0 Vs (Lam B)).
Proof. split; [constructor | auto using closed_subst, all_closed]. Qed.

Lemma closed_together Us V Vs : Forall closed_value Us -> closed_value V -> Forall closed_value Vs -> Forall closed_value (Us ++ V :: Vs).
Proof. intros; apply Forall_app; auto. Qed.

Section Evidence.
Variables (D : decls) (r : bool) (Phi : bindings) (h : Repaired.half).
Notation method := (method D r Phi h).
Notation is_evidence := (is_evidence D r Phi h).
Notation values k := (values D r (method k)).
Notation reaches := (reaches Phi).

Definition slot k s ts m Y := Values.function Y /\ method k s ts m Y.

Lemma decls_monotone k j m s : red_rel_decl D r Phi h k m s -> j <= k ->
  forall M ts Cs, lookup D m s = Some M -> Forall3 (is_evidence k) ts (map (inst ts) (receiver_bounds M)) Cs ->
  reaches (applied m s ts (Cs ++ reps r ts)) (slot j s ts m).
Proof.
  intros H ? M ts Cs ? ?; eapply reaches_impl; [eapply H, evidence_monotone; eauto; lia|].
  intros Y []; split; eauto using method_monotone.
Qed.

(** Up to the body of a [case] on an interface value. *)
Lemma on_interface_steps k Vs E i us v B : Forall closed_value Vs -> is_interface D i = true ->
  values k (TNamed i us) v (TL.subst 0 Vs E) ->
  exists s ts V Us, is_interface D s = false /\ ground D (TNamed s ts) /\ subtype D [] (TNamed s ts) (TNamed i us) = true /\ values k (TNamed s ts) v V /\
    Forall closed_value (V :: Us) /\ length Us = S (length (names D i)) /\
    (forall m, In m (names D i) -> slot k s ts m (TL.subst 0 (V :: Us ++ Vs) (entry D i m))) /\
    steps (step Phi) 2 (TL.subst 0 Vs (on_interface D i E B)) (TL.subst 0 (V :: Us ++ Vs) B).
Proof.
  intros HVs Hi (s & ts & V & Ys & HE & ? & ? & ? & HV & HYs)%values_interface; [|assumption].
  assert (items : Forall closed_value (V :: Ys)).
  { constructor; [eapply are_values, HV | clear - HYs; induction HYs as [|? ? ? ? [[] _]]; auto]. }
  exists s, ts, V, (Ys ++ [tuple (V :: Ys)]); rewrite <- app_assoc; do 4 (split; auto).
  split; [apply (closed_together (V :: Ys)); auto using closed_value_tuple|].
  split; [rewrite length_app, (pairs_length _ _ _ HYs); simpl; lia|]. split.
  - intros m Hm; unfold entry; rewrite subst_at; apply (position_nth (slot k s ts)); auto using N.eqb_refl.
    now intros x ->%N.eqb_eq.
  - apply (opening_steps _ _ _ (K i) (V :: Ys) (S (length (names D i)))); eauto using clause_first. simpl; now rewrite (pairs_length _ _ _ HYs).
Qed.

Lemma fewer_names i us u ts m : is_interface D i = true -> is_interface D u = true ->
  subtype D [] (TNamed i us) (TNamed u ts) = true -> In m (names D u) -> In m (names D i).
Proof.
  intros Hi Hu H Hm; destruct (proj1 (subtype_bound D [] _ (TNamed u ts) Hu) H m Hm) as [same _].
  apply (names_spec D [] (TNamed i us) _ Hi); rewrite same; now apply (names_spec D [] (TNamed u ts)).
Qed.

Lemma same_head k i us ts v V : is_interface D i = true -> subtype D [] (TNamed i us) (TNamed i ts) = true ->
  values k (TNamed i us) v V -> values k (TNamed i ts) v V.
Proof.
  intros Hi ? (s & ss & U & Ys & -> & ? & ? & ? & ? & ?)%values_interface; [|assumption].
  eapply red_rel_iface; eauto. now apply (subtype_trans D _ (TNamed i us)).
Qed.

(** td-cons-iface-iface. *)
Lemma iface_reaches k Vs i us u ts v W : Forall closed_value Vs -> is_interface D i = true -> is_interface D u = true ->
  subtype D [] (TNamed i us) (TNamed u ts) = true -> values k (TNamed i us) v W ->
  reaches (App (TL.subst 0 Vs (cons_iface_iface D i u)) W) (values k (TNamed u ts) v).
Proof.
  intros HVs Hi Hu below HW; destruct (are_values _ _ _ _ _ _ HW) as [_ ?].
  eapply reaches_after; [now apply lambda_steps|].
  edestruct (on_interface_steps k (W :: Vs) (Var 0)) as (s & ts' & V & Us & ? & ? & ? & ? & _ & _ & slots & run); [auto | exact Hi | exact HW|].
  eapply reaches_after; [exact run|]. apply reaches_now; rewrite subst_built; cbn [map]; eapply red_rel_iface; eauto.
  - now apply (subtype_trans D _ (TNamed i us)).
  - pose proof (fun m => fewer_names _ _ _ _ m Hi Hu below) as fewer.
    clear run; induction (names D u); constructor; [apply slots, fewer; now left | auto using in_cons].
Qed.

Lemma iface_evidence k Vs i us u ts : Forall closed_value Vs -> is_interface D i = true -> is_interface D u = true ->
  ground D (TNamed i us) -> subtype D [] (TNamed i us) (TNamed u ts) = true ->
  is_evidence k (TNamed i us) (TNamed u ts) (TL.subst 0 Vs (cons_iface_iface D i u)).
Proof. intros; apply evidence_rule; repeat (split; [now try apply closure_closed|]); eauto using iface_reaches. Qed.

(** What a struct that implements an interface has for each of its methods. *)
Lemma implemented s ts u us m : is_interface D s = false -> is_interface D u = true ->
  subtype D [] (TNamed s ts) (TNamed u us) = true -> In m (names D u) ->
  exists M, lookup D m s = Some M /\ bounds_for D s m = receiver_bounds M /\ meet D [] ts (map (inst ts) (receiver_bounds M)) = true.
Proof.
  intros Hs Hu H Hm; destruct (proj1 (subtype_bound D [] _ (TNamed u us) Hu) H m Hm) as [same meets].
  apply (names_spec D [] (TNamed u us) _ Hu) in Hm; rewrite <- same in Hm.
  unfold spec_of, header, has, bounds_for in *; simpl in Hm; rewrite Hs in *. destruct lookup; [eauto | easy].
Qed.

(** td-cons-generic-iface, given that each entry is [m@s] applied to related evidence. *)
Lemma struct_evidence k Vs s ts u us (entries : N -> exp) : Forall closed_value Vs ->
  (forall m, In m (names D u) -> red_rel_decl D r Phi h k m s) -> is_interface D s = false -> is_interface D u = true -> ground D (TNamed s ts) -> subtype D [] (TNamed s ts) (TNamed u us) = true ->
  (forall m V, In m (names D u) -> closed_value V -> exists Cs,
     TL.subst 0 (V :: Vs) (entries m) = applied m s ts (Cs ++ reps r ts) /\ Forall3 (is_evidence k) ts (map (inst ts) (bounds_for D s m)) Cs) ->
  is_evidence k (TNamed s ts) (TNamed u us) (TL.subst 0 Vs (Lam (built (K u) (Var 0 :: map entries (names D u))))).
Proof.
  intros HVs Hdecls Hs Hu ? below each; apply evidence_rule; repeat (split; [now try apply closure_closed|]).
  intros j v V ? HV; destruct (are_values _ _ _ _ _ _ HV) as [_ closedV].
  eapply reaches_after; [now apply lambda_steps|]. rewrite subst_built; cbn [map]; rewrite subst_at, map_map; cbn [nth].
  apply (reaches_all Phi (slot j s ts) (names D u)) with (R := fun Ys => built (K u) (V :: Ys)).
  - assert (all : incl (names D u) (names D u)) by apply incl_refl. revert all; generalize (names D u) at 1 3 4 as ms.
    induction ms as [|m ms IH]; [constructor | intros [Hm ?]%incl_cons_inv; constructor; auto].
    destruct (each _ _ Hm closedV) as (Cs & -> & HCs), (implemented _ _ _ _ _ Hs Hu below Hm) as (M & HM & same & _); rewrite same in HCs.
    eapply reaches_impl; [eapply (decls_monotone k j); eauto|]. intros Y HY; split; [apply HY | assumption].
  - apply (TLFacts.rest_context Phi (built (K u))); [apply tuple_context; constructor | apply closedV].
  - intros Ys ?; apply reaches_now; eapply red_rel_iface; eauto.
Qed.

(** * In a method, whose type variables stand for [types] *)

Variables (k : nat) (Delta types : list type) (L : layout) (base Cs : list exp).
Notation at_places := (map (fun i => nth i base unbound)).

Record binds_types := {
  base_closed : Forall closed_value base;
  are_interfaces : Forall (fun b => is_bound D b = true) Delta;
  coercions_bound : at_places (coercions_at L) = Cs;
  representations_bound : r = true -> at_places (representations_at L) = map rep types;
  coercions_related : Forall3 (is_evidence k) types (map (inst types) Delta) Cs;
  decls_related : forall j, j <= k -> red_rel_decls D r Phi h j }.

Hypothesis bound : binds_types.
Notation scoped t := (is_scoped D (length Delta) 0 t = true).

Lemma subst_variable Us places x V : nth_error (at_places places) x = Some V ->
  TL.subst 0 (Us ++ base) (variable (length Us) places x) = V.
Proof.
  unfold variable; rewrite subst_at, app_nth2_plus, nth_error_map.
  destruct (nth_error places x) eqn:Hx; intros [= <-]; now rewrite (nth_error_nth _ _ _ Hx).
Qed.

Lemma types_length : length types = length Delta.
Proof. destruct (triples_length _ _ _ _ (coercions_related bound)) as [<- _]; apply length_map. Qed.

Lemma types_ground : Forall (ground D) types.
Proof. eapply evidence_closed, (coercions_related bound). Qed.

Lemma inst_ground t : scoped t -> ground D (inst types t).
Proof. rewrite <- types_length; apply scoped_inst, types_ground. Qed.

Lemma inst_formed t : is_formed D (length Delta) t = true -> formed D (inst types t).
Proof. rewrite <- types_length; apply formed_inst, types_ground. Qed.

Lemma variable_evidence p b : nth_error Delta p = Some b -> is_bound D b = true /\
  exists C, nth_error (at_places (coercions_at L)) p = Some C /\ is_evidence k (nth p types no_type) (inst types b) C.
Proof.
  intros Hb; split; [exact (proj1 (Forall_forall _ _) (are_interfaces bound) _ (nth_error_In _ _ Hb))|].
  assert (Hp : p < length types) by (rewrite types_length; apply nth_error_Some; congruence).
  destruct (triples_nth _ _ _ _ _ _ (coercions_related bound) (nth_error_nth' _ no_type Hp)) as (? & C & Hu & ? & ?).
  rewrite (map_nth_error _ _ _ Hb) in Hu; injection Hu as <-. rewrite (coercions_bound bound); eauto.
Qed.

Lemma types_meet p b : nth_error Delta p = Some b -> is_bound D b = true /\ subtype D [] (nth p types no_type) (inst types b) = true.
Proof. now intros (? & ? & _ & _ & _ & ? & _)%variable_evidence. Qed.

Lemma subst_representations Us ts : r = true -> Forall (fun t => scoped t) ts ->
  map (TL.subst 0 (Us ++ base)) (representations L (length Us) ts) = map rep (map (inst types) ts).
Proof.
  intros Hr H; unfold representations; rewrite !map_map; apply map_ext_Forall; revert H; apply Forall_impl, scoped_induction.
  - intros p Hp; apply subst_variable; rewrite (representations_bound bound Hr).
    apply map_nth_error, nth_error_nth'; now rewrite types_length.
  - reflexivity.
  - intros s us _ _ _ IH; unfold rep; cbn [representation inst]; rewrite subst_built, !map_map; f_equal; now apply map_ext_Forall.
Qed.

Lemma subst_representation_of Us t : r = true -> is_formed D (length Delta) t = true ->
  TL.subst 0 (Us ++ base) (representation (variable (length Us) (representations_at L)) t) = rep (inst types t).
Proof.
  intros Hr Ht; destruct t as [p| |s ts]; [now injection (subst_representations Us [TVar p] Hr (Forall_cons _ Ht (Forall_nil _))) | easy|].
  apply formed_named in Ht as (_ & _ & Hts); unfold rep; cbn [representation inst]; rewrite subst_built; f_equal. now apply subst_representations.
Qed.

Lemma subst_reps Us ts : Forall (fun t => scoped t) ts ->
  map (TL.subst 0 (Us ++ base)) (if_represented r (representations L (length Us) ts)) = reps r (map (inst types) ts).
Proof. pose proof (subst_representations Us ts); destruct r; simpl; auto. Qed.

Definition is_coerced t := forall u Us, Forall closed_value Us -> is_bound D u = true -> subtype D Delta t u = true ->
  is_evidence k (inst types t) (inst types u) (TL.subst 0 (Us ++ base) (coercion D r Delta L (length Us) t (head u))).

Lemma subst_evidence Us ts bs : Forall closed_value Us -> Forall (fun t => scoped t) ts -> Forall is_coerced ts -> meet D Delta ts bs = true ->
  exists Cs, map (TL.subst 0 (Us ++ base)) (evidence D r Delta L (length Us) ts bs) = Cs ++ reps r (map (inst types) ts) /\
    Forall3 (is_evidence k) (map (inst types) ts) (map (inst types) bs) Cs.
Proof.
  intros ? ? IH meets; unfold evidence; rewrite map_app, subst_reps by assumption. eexists; split; [reflexivity|].
  clear H0; revert bs meets; induction IH as [|t ts Ht]; intros [|b bs] meets; try easy; constructor.
  all: apply andb_prop in meets as [[]%andb_prop ?]; auto.
Qed.

Lemma coercion_evidence : forall t, scoped t -> is_coerced t.
Proof.
  apply scoped_induction; [intros p Hp | lia | intros s ts ? ? ? IH]; intros [| |u us] Us HUs Hu below; try easy.
  all: assert (env : Forall closed_value (Us ++ base)) by (apply Forall_app; auto using base_closed).
  - apply (nth_error_nth' _ (TVar p)) in Hp; destruct (variable_evidence _ _ Hp) as (Hb & C & HC & related).
    assert (wider : subtype D Delta (nth p Delta (TVar p)) (TNamed u us) = true).
    { rewrite subtype_bound in * by assumption; intros m [<- _]%below; unfold spec_of; simpl bound_of.
      destruct (nth p Delta _); try easy; simpl in *; now rewrite Hb. }
    apply (subtype_inst D _ types types_meet) in wider, below. cbn [coercion bound_of head].
    destruct (nth p Delta _) as [| |i ts]; try easy. apply evidence_rule in related as (? & _ & _ & ? & maps).
    apply evidence_rule; do 3 (split; auto). cbn [head inst] in *; destruct (N.eqb_spec i u) as [->|].
    + rewrite (subst_variable _ _ _ _ HC); split; eauto using reaches_impl, same_head.
    + split; [now apply closure_closed|]. intros j v V ? HV; destruct (are_values _ _ _ _ _ _ HV) as [_ ?].
      eapply reaches_after; [now apply lambda_steps|].
      change (TL.subst 0 ?Vs (App ?F (App ?G _))) with (App (TL.subst 0 Vs F) (App (TL.subst 0 Vs G) V)).
      rewrite (subst_variable (V :: Us) _ _ _ HC : TL.subst 0 (V :: Us ++ base) (variable (S (length Us)) _ _) = _).
      eapply reaches_bind; [apply argument_context; constructor | eauto|]. intros W ?; eapply iface_reaches; eauto.
  - assert (closed_type : ground D (inst types (TNamed s ts))) by now apply inst_ground, scoped_named.
    pose proof (subtype_inst D _ types types_meet _ _ below). cbn [coercion head]; destruct (is_interface D s) eqn:Hs; [now apply iface_evidence|].
    apply struct_evidence; auto; try (intros; now apply (decls_related bound)). intros m V Hm ?.
    destruct (proj1 (subtype_bound D Delta _ (TNamed u us) Hu) below m Hm) as [_ meets]; unfold has in meets; rewrite Hs in meets.
    destruct (subst_evidence (V :: Us) ts _ ltac:(auto) ltac:(auto) IH meets) as (Es & same & related).
    fold inst; exists Es; rewrite subst_applied, <- same, <- insts_insts; now destruct ts.
Qed.

Lemma evidence_related Us ts bs : Forall closed_value Us -> Forall (fun t => scoped t) ts -> meet D Delta ts bs = true ->
  exists Cs, map (TL.subst 0 (Us ++ base)) (evidence D r Delta L (length Us) ts bs) = Cs ++ reps r (map (inst types) ts) /\
    Forall3 (is_evidence k) (map (inst types) ts) (map (inst types) bs) Cs.
Proof. intros ? H; apply subst_evidence; auto. revert H; apply Forall_impl, coercion_evidence. Qed.

End Evidence.
