(** The relation for FGG on values and on the index, and how it passes through evaluation contexts. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FGG FGGTyping TL Dictionaries GenericRelation.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Generics Require Import FGGFacts.
From Featherstep.Spec Require Repaired.
From Featherstep.Facts Require ValueFacts HalfFacts.
Import ListNotations.

Notation count := Repaired.count.

Section Triples.
Context {A B C : Type}.
Implicit Types P Q : A -> B -> C -> Prop.

Lemma triples_impl P Q l m n : (forall a b c, P a b c -> Q a b c) -> Forall3 P l m n -> Forall3 Q l m n.
Proof. induction 2; constructor; auto. Qed.

Lemma triples_length P l m n : Forall3 P l m n -> length m = length l /\ length n = length l.
Proof. induction 1; simpl; lia. Qed.

Lemma triples_app P l m n l' m' n' : Forall3 P l m n -> Forall3 P l' m' n' -> Forall3 P (l ++ l') (m ++ m') (n ++ n').
Proof. induction 1; simpl; auto using all_cons. Qed.

Lemma triples_nth P l m n i a : Forall3 P l m n -> nth_error l i = Some a ->
  exists b c, nth_error m i = Some b /\ nth_error n i = Some c /\ P a b c.
Proof. intros H; revert i; induction H; intros [|i]; simpl; try easy; auto. intros [= <-]; eauto. Qed.

Lemma triples_each P (PA : A -> Prop) (PB : B -> Prop) (PC : C -> Prop) l m n : Forall3 P l m n ->
  (forall a b c, P a b c -> PA a /\ PB b /\ PC c) -> Forall PA l /\ Forall PB m /\ Forall PC n.
Proof. intros H each; induction H as [|? ? ? ? ? ? (? & ? & ?)%each _ (? & ? & ?)]; auto. Qed.

End Triples.

Lemma built_closed c Vs : Forall closed_value Vs -> closed_value (built c Vs).
Proof. intros; apply (closed_value_apps _ [tuple Vs]); auto using closed_value_tuple. Qed.

Lemma subst_built Vs c Es : TL.subst 0 Vs (built c Es) = built c (map (TL.subst 0 Vs) Es).
Proof. unfold built; cbn [TL.subst]; now rewrite subst_tuple. Qed.

Lemma rep_closed t : closed_value (rep t).
Proof. induction t using type_induction; [now repeat constructor..|]. now apply built_closed, Forall_map. Qed.

Lemma map_rep_closed ts : Forall closed_value (map rep ts).
Proof. apply Forall_map, Forall_forall; auto using rep_closed. Qed.

Lemma reps_closed r ts : Forall closed_value (reps r ts).
Proof. destruct r; [apply map_rep_closed | constructor]. Qed.

Section Values.
Variables (D : decls) (r : bool).

Lemma values_induction entry (P : type -> FGG.exp -> exp -> Prop) :
  (forall s ts vs Vs, is_struct D s = true -> formed D (TNamed s ts) -> Forall3 P (map (inst ts) (fields D s)) vs Vs ->
     P (TNamed s ts) (Node (OStruct s ts) vs) (built (K s) (Vs ++ reps r ts))) ->
  (forall i us s ts v V Ys, is_interface D i = true -> is_interface D s = false -> ground D (TNamed s ts) ->
     subtype D [] (TNamed s ts) (TNamed i us) = true -> P (TNamed s ts) v V ->
     Forall2 (fun m Y => Values.function Y /\ entry s ts m Y) (names D i) Ys -> P (TNamed i us) v (built (K i) (V :: Ys))) ->
  (forall c, is_allowed D c = true -> P (TNamed (kind c) []) (Node (OLiteral c) []) (scalar c)) ->
  forall t v V, values D r entry t v V -> P t v V.
Proof.
  intros H1 H2 H3; fix IH 4; intros t v V [s ts vs Vs ? ? all|i us s ts w W Ys ? ? ? ? inner|]; [|eapply H2; eauto | now apply H3].
  apply H1; [assumption..|]. induction all; constructor; [now apply IH | assumption].
Qed.

Lemma values_weaken (entry entry' : N -> list type -> N -> exp -> Prop) :
  (forall s ts m Y, entry s ts m Y -> entry' s ts m Y) -> forall t v V, values D r entry t v V -> values D r entry' t v V.
Proof.
  intros weaker; apply values_induction; intros; [now constructor | eapply red_rel_iface; eauto | now constructor].
  eapply pairs_impl; [|eassumption]; intros ? ? []; auto.
Qed.

Lemma are_values entry : forall t v V, values D r entry t v V -> FGG.value D v /\ closed_value V.
Proof.
  apply values_induction.
  - intros s ts vs Vs _ _ all; destruct (triples_each _ (fun _ => True) (FGG.value D) closed_value _ _ _ all) as (_ & ? & ?); auto.
    split; [unfold FGG.value; now rewrite next_values | apply built_closed, Forall_app; auto using reps_closed].
  - intros i us s ts v V Ys _ _ _ _ [] slots; split; auto. apply built_closed; constructor; auto.
    induction slots as [|? ? ? ? [[] _]]; auto.
  - split; [reflexivity | apply closed_value_scalar].
Qed.

Lemma all_are_values entry ts vs Vs : Forall3 (values D r entry) ts vs Vs -> Forall (FGG.value D) vs /\ Forall closed_value Vs.
Proof. intros H; apply (triples_each _ (fun _ => True) _ _ _ _ _ H); eauto using are_values. Qed.

(** A value at a type that is no interface. *)
Lemma values_bare entry s ts v V : values D r entry (TNamed s ts) v V -> is_interface D s = false ->
  own v = TNamed s ts /\ formed D (TNamed s ts) /\ exists U, closed_value U /\ V = App (Con (K s)) U /\
  (is_struct D s = true \/ arity D s <> 0 -> exists vs Vs, v = Node (OStruct s ts) vs /\ U = tuple (Vs ++ reps r ts) /\
     Forall3 (values D r entry) (map (inst ts) (fields D s)) vs Vs).
Proof.
  inversion 1 as [? ? vs Vs ? ? all| |c Hc]; subst; [|congruence|]; intros _.
  - repeat split; auto. eexists; split; [|split; [reflexivity | eauto]].
    apply closed_value_tuple, Forall_app; split; [eapply all_are_values, all | apply reps_closed].
  - destruct (allowed_formed _ _ Hc) as (_ & ? & ? & ?); repeat split; [assumption|].
    exists (Lit c); repeat split; [constructor | intros []; congruence].
Qed.

(** A value at an interface. *)
Lemma values_interface entry i us v W : values D r entry (TNamed i us) v W -> is_interface D i = true ->
  exists s ts V Ys, W = built (K i) (V :: Ys) /\ is_interface D s = false /\ ground D (TNamed s ts) /\
    subtype D [] (TNamed s ts) (TNamed i us) = true /\ values D r entry (TNamed s ts) v V /\
    Forall2 (fun m Y => Values.function Y /\ entry s ts m Y) (names D i) Ys.
Proof. inversion 1 as [? ? ? ? ?%struct_no_interface| |? [? _]%allowed_formed]; subst; [congruence | eauto 12 | congruence]. Qed.

Variables (Phi : bindings) (h : Repaired.half).
Notation method := (method D r Phi h).
Notation related := (related D r Phi h).
Notation is_evidence := (is_evidence D r Phi h).
Notation values k := (values D r (method k)).

Lemma method_monotone k j s ts m Y : method k s ts m Y -> j <= k -> method j s ts m Y.
Proof. intros H Hle; induction Hle; [assumption | destruct H; auto]. Qed.

Lemma values_monotone t k j v V : values k t v V -> j <= k -> values j t v V.
Proof. intros H ?; revert H; apply values_weaken; eauto using method_monotone. Qed.

Lemma all_monotone k j ts vs Vs : Forall3 (values k) ts vs Vs -> j <= k -> Forall3 (values j) ts vs Vs.
Proof. eauto using triples_impl, values_monotone. Qed.

Lemma evidence_rule k t u C : is_evidence k t u C <->
  ground D t /\ is_bound D u = true /\ subtype D [] t u = true /\ closed_value C /\
  forall j v V, j <= k -> values j t v V -> reaches Phi (App C V) (values j u v).
Proof.
  split; intros (? & ? & ? & ? & maps); do 4 (split; auto).
  - intros j v V ?; replace j with (k - (k - j)) by lia; apply maps.
  - intros d v V; apply maps; lia.
Qed.

Lemma evidence_monotone k j ts us Cs : Forall3 (is_evidence k) ts us Cs -> j <= k -> Forall3 (is_evidence j) ts us Cs.
Proof.
  intros H ?; revert H; apply triples_impl; intros t u C; rewrite !evidence_rule; intros (? & ? & ? & ? & maps).
  do 4 (split; auto). intros; apply maps; auto; lia.
Qed.

Lemma evidence_closed k ts us Cs : Forall3 (is_evidence k) ts us Cs -> Forall (ground D) ts /\ Forall closed_value Cs.
Proof. induction 1 as [|? ? ? ? ? ? (? & _ & _ & ? & _) _ []]; auto. Qed.

Lemma method_rule k s ts m Y : method k s ts m Y ->
  forall j M v V, j < k -> lookup D m s = Some M -> values j (TNamed s ts) v V ->
  let R := inst_spec ts (signature M) in
  reaches Phi (App Y V) (fun F => TL.value F /\
    forall us Cs vs Vs, Forall3 (is_evidence j) us (map (fill us) (own_bounds R)) Cs -> Forall3 (values j) (map (fill us) (params R)) vs Vs ->
    related j (fill us (result R)) (FGG.subst (ts ++ us) (v :: vs) (body M)) (App F (tuple (Vs ++ Cs ++ reps r us)))).
Proof. intros H j M v V Hj; destruct (method_monotone _ (S j) _ _ _ _ H Hj) as [_ H']; apply H'. Qed.

Notation observation := (HalfFacts.observation (FGG.step D) (FGG.panic D) (FGG.writes D) Phi h).

Lemma related_observation t : observation (fun k => related k t).
Proof. exact (HalfFacts.related_observation _ _ _ Phi h (fun k => values k t) (values_monotone t) (fgg_language D)). Qed.

Lemma related_zero t e E : related 0 t e E.
Proof. exact (HalfFacts.from_zero (related_observation t)). Qed.

Lemma related_monotone k j t e E : related k t e E -> j <= k -> related j t e E.
Proof. apply (HalfFacts.at_smaller (related_observation t)). Qed.

Lemma related_before k t n N e e' E E' : steps (FGG.step D) n e e' -> steps (TL.step Phi) N E E' ->
  related (k - count h n N) t e' E' -> related k t e E.
Proof. apply (HalfFacts.at_earlier (related_observation t)). Qed.

Lemma related_steps k t n N e e' E E' : steps (FGG.step D) n e e' -> steps (TL.step Phi) N E E' -> related k t e' E' -> related k t e E.
Proof. intros; eapply related_before; eauto. eapply related_monotone; eauto; lia. Qed.

Lemma related_values k t v V : values k t v V -> related k t v V.
Proof.
  intros H; destruct (are_values _ _ _ _ H) as (? & ? & _).
  apply (HalfFacts.related_values _ _ _ Phi h (fun k => values k t) (values_monotone t)); auto using FGGFacts.value_normal.
Qed.

Lemma related_reaches k t v E : reaches Phi E (values k t v) -> related k t v E.
Proof. intros (N & V & ? & ?); eapply related_steps; eauto using steps_zero, related_values. Qed.

Lemma related_panics k t e E : FGG.panic D e -> reaches Phi E TL.panic -> related k t e E.
Proof. intros ? (N & R & ? & ?); eapply related_steps; eauto using steps_zero. now apply (HalfFacts.at_panics (related_observation t)). Qed.

Lemma related_bind K R k t u e E : is_context D K -> TLFacts.context Phi R -> related k t e E ->
  (forall j v V, j <= k -> values j t v V -> related j u (K v) (R V)) -> related k u (K e) (R E).
Proof.
  exact (HalfFacts.related_bind _ _ _ Phi h (fun k => values k t) (fun k => values k u) K R k e E
    (values_monotone t) (values_monotone u) (fgg_language D)).
Qed.

Lemma related_bind_all ts : forall K R k u es Es, is_list_context D K -> TLFacts.list_context Phi R ->
  Forall3 (related k) ts es Es -> (forall j vs Vs, j <= k -> Forall3 (values j) ts vs Vs -> related j u (K vs) (R Vs)) ->
  related k u (K es) (R Es).
Proof.
  induction ts as [|t ts IH]; intros K R k u es Es HK HR H rest; inversion H as [|? e E ? es' Es']; subst; [apply rest; constructor|].
  apply (related_bind (fun e => K (e :: es')) (fun E => R (E :: Es')) k t); [now apply (HK []) | now apply (HR []) | easy|].
  intros j v V ? HV; destruct (are_values _ _ _ _ HV) as (? & ? & _).
  apply (IH (fun es => K (v :: es)) (fun Es => R (V :: Es))); eauto using FGGFacts.rest_context, TLFacts.rest_context.
  - eauto using triples_impl, related_monotone.
  - intros i vs Vs ? ?; apply rest; [lia | constructor; eauto using values_monotone].
Qed.

Lemma items_context F rest : TL.value F -> TLFacts.list_context Phi (fun Es => App F (tuple (Es ++ rest))).
Proof.
  intros HF Vs Es HVs; apply (same_context _ _ _ (tuple_context Phi F HF Vs (Es ++ rest) HVs)). intros; now rewrite <- app_assoc.
Qed.

(** A call of a related function. As for FG, each half pays for the index with a step of its own. *)
Lemma related_call k s ts m R Y v V us Cs es Es : Values.function Y -> method k s ts m Y ->
  is_interface D s = false -> spec_of D [] (TNamed s ts) m = Some R -> values k (TNamed s ts) v V ->
  Forall3 (is_evidence k) us (map (fill us) (own_bounds R)) Cs -> Forall3 (related k) (map (fill us) (params R)) es Es ->
  related k (fill us (result R)) (Node (OCall m us) (v :: es)) (call Y V (Es ++ Cs ++ reps r us)).
Proof.
  unfold spec_of, header; simpl; intros [_ HY] Hmethod Hs HR HV HCs Hargs; rewrite Hs in HR.
  destruct (lookup D m s) as [M|] eqn:HM; [injection HR as <- | easy]. destruct k as [|k]; [apply related_zero|].
  destruct (method_rule _ _ _ _ _ Hmethod k M v V) as (N & F & HF & value & _); eauto using values_monotone.
  assert (N <> 0) by (intros ->; inversion HF; subst; inversion value; now destruct Y).
  destruct (are_values _ _ _ _ HV) as [Hv _], (values_bare _ _ _ _ _ HV Hs) as [own_type _].
  eapply related_before; [apply steps_zero | apply (steps_lift _ (fun F => App F _)), HF; apply function_context|].
  eapply (related_bind_all (map (fill us) (params (inst_spec ts (signature M)))) (fun es => Node (OCall m us) (v :: es)) (fun Es => App F (tuple (Es ++ Cs ++ reps r us))));
    [apply (FGGFacts.rest_context D (Node _)); auto using node_context | now apply items_context | |].
  { revert Hargs; apply triples_impl; intros; eapply related_monotone; eauto; lia. }
  intros j vs Vs Hj Hvs; eapply (related_before _ _ 1 0); [apply steps_one | apply steps_zero|].
  { unfold FGG.step; rewrite next_values by (constructor; [|eapply all_are_values]; eassumption). simpl; rewrite own_type; simpl; now rewrite HM. }
  assert (below : j - count h 1 0 < S k) by (destruct h; unfold count in *; lia).
  destruct (method_rule _ _ _ _ _ Hmethod _ M v V below HM) as (N' & F' & HF' & ? & Hbody); [eapply values_monotone; eauto; lia|].
  destruct (ends_unique _ (TLFacts.deterministic Phi) N N' (App Y V) F F') as [_ <-]; try (split; auto using TLFacts.value_normal).
  apply Hbody; [eapply evidence_monotone | eapply all_monotone]; eauto; lia.
Qed.

End Values.
