(** Facts about TL's substitution and reduction, Lemma 5 among them. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction TL.
From Featherstep.Facts Require Import Lists ReductionFacts.
Import ListNotations.

Lemma exp_induction (P : exp -> Prop) :
  (forall i, P (Var i)) -> (forall m s, P (Meth m s)) -> (forall c, P (Con c)) ->
  (forall F A, P F -> P A -> P (App F A)) -> (forall B, P B -> P (Lam B)) ->
  (forall E clauses, P E -> Forall (fun cl => P (snd cl)) clauses -> P (Case E clauses)) ->
  (forall c, P (Lit c)) -> (forall p, P (Op p)) -> (forall A B, P A -> P B -> P (Branch A B)) ->
  forall E, P E.
Proof.
  intros H1 H2 H3 H4 H5 H6 H7 H8 H9; fix IH 1; intros [| | | | |E clauses| | |];
    [apply H1 | apply H2 | apply H3 | apply H4; apply IH | apply H5, IH | apply H6; [apply IH|]
    | apply H7 | apply H8 | apply H9; apply IH].
  induction clauses as [|[? B]]; constructor; [apply (IH B) | assumption].
Qed.

(** ** Closed terms *)

Lemma closed_var d i : i < d -> closed_at d (Var i).
Proof. intros ? d' ? ?; simpl; destruct (Nat.ltb_spec i d'); auto; lia. Qed.

Lemma closed_con d c : closed_at d (Con c).
Proof. easy. Qed.

Lemma closed_meth d m s : closed_at d (Meth m s).
Proof. easy. Qed.

Lemma closed_app d F A : closed_at d F -> closed_at d A -> closed_at d (App F A).
Proof. intros HF HA ? ? ?; simpl; now rewrite HF, HA. Qed.

Lemma closed_lit d c : closed_at d (Lit c).
Proof. easy. Qed.

Lemma closed_op d p : closed_at d (Op p).
Proof. easy. Qed.

Lemma closed_branch d A B : closed_at d A -> closed_at d B -> closed_at d (Branch A B).
Proof. intros HA HB ? ? ?; simpl; now rewrite HA, HB. Qed.

Lemma closed_lam d B : closed_at (S d) B -> closed_at d (Lam B).
Proof. intros HB ? ? ?; simpl; rewrite HB; auto; lia. Qed.

Lemma closed_case d E clauses :
  closed_at d E -> Forall (fun '(_, n, B) => closed_at (n + d) B) clauses ->
  closed_at d (Case E clauses).
Proof.
  intros HE H ? ? ?; simpl; rewrite HE by auto; f_equal.
  induction H as [|[[] ?] ? HB]; simpl; auto. rewrite HB by lia; congruence.
Qed.

Lemma closed_weaken d E : closed E -> closed_at d E.
Proof. intros H ? ? _; apply H; lia. Qed.

Lemma closed_apps d F Es : closed_at d F -> Forall (closed_at d) Es -> closed_at d (apps F Es).
Proof. intros HF H; revert F HF; induction H; simpl; auto using closed_app. Qed.

Lemma closed_nth i Vs : Forall closed Vs -> closed (nth i Vs unbound).
Proof. intros H; revert i; induction H; intros []; simpl; auto; apply closed_con. Qed.

Lemma closed_subst Vs E : Forall closed Vs -> forall d, closed_at d (subst d Vs E).
Proof.
  intros HVs; induction E using exp_induction; intros d; simpl;
    auto using closed_meth, closed_con, closed_app, closed_lam, closed_lit, closed_op, closed_branch.
  - destruct (Nat.ltb_spec i d); auto using closed_var, closed_weaken, closed_nth.
  - apply closed_case, Forall_map; auto. eapply Forall_impl; [|eassumption]. now intros [[] ?].
Qed.

(** ** Substitution *)

Lemma subst_subst Us Vs E :
  Forall closed Vs -> forall d, subst d Us (subst (d + length Us) Vs E) = subst d (Us ++ Vs) E.
Proof.
  intros HVs; induction E using exp_induction; intros d; simpl; try congruence.
  - destruct (Nat.ltb_spec i (d + length Us)); simpl; destruct (Nat.ltb_spec i d); auto; try lia.
    + now rewrite app_nth1 by lia.
    + rewrite app_nth2, closed_nth by (auto; lia). f_equal; lia.
  - now rewrite <- IHE.
  - rewrite IHE, map_map; f_equal. apply map_ext_Forall; eapply Forall_impl; [|eassumption].
    intros [[c n] B] HB; simpl in HB. now rewrite Nat.add_assoc, HB.
Qed.

Lemma subst_var Vs i : subst 0 Vs (Var i) = nth i Vs unbound.
Proof. simpl; now rewrite Nat.sub_0_r. Qed.

Lemma subst_tuple d Vs Es : subst d Vs (tuple Es) = tuple (map (subst d Vs) Es).
Proof.
  unfold tuple; rewrite length_map.
  change (Con (Tuple (length Es))) with (subst d Vs (Con (Tuple (length Es)))) at 2.
  generalize (Con (Tuple (length Es))); induction Es; intros F; [easy | apply (IHEs (App F a))].
Qed.

Lemma subst_tagged d Vs t Es : subst d Vs (tagged t Es) = tagged t (map (subst d Vs) Es).
Proof. unfold tagged; simpl; now rewrite subst_tuple. Qed.

Lemma subst_call d Vs F E Es :
  subst d Vs (call F E Es) = call (subst d Vs F) (subst d Vs E) (map (subst d Vs) Es).
Proof. unfold call; simpl; now rewrite subst_tuple. Qed.

(** ** Values *)

Lemma apps_snoc F Es A : apps F (Es ++ [A]) = App (apps F Es) A.
Proof. apply fold_left_app. Qed.

Lemma spine_apps c Es : spine (apps (Con c) Es) = Some (c, Es).
Proof. induction Es using rev_ind; auto. rewrite apps_snoc; simpl; now rewrite IHEs. Qed.

Lemma value_apps c Vs : Forall value Vs -> value (apps (Con c) Vs).
Proof.
  induction Vs using rev_ind; [constructor|]. intros [? H]%Forall_app; inversion H.
  rewrite apps_snoc; constructor; auto. now rewrite spine_apps.
Qed.

Lemma all_values Vs : Forall closed_value Vs -> Forall value Vs.
Proof. apply Forall_impl; now intros ? []. Qed.

Lemma all_closed Vs : Forall closed_value Vs -> Forall closed Vs.
Proof. apply Forall_impl; now intros ? []. Qed.

Lemma closed_value_apps c Vs : Forall closed_value Vs -> closed_value (apps (Con c) Vs).
Proof. split; auto using value_apps, closed_apps, closed_con, all_values, all_closed. Qed.

Lemma closed_value_nth i Vs : Forall closed_value Vs -> closed_value (nth i Vs unbound).
Proof. intros H; revert i; induction H; intros []; simpl; auto; repeat constructor. Qed.

Lemma closed_value_tuple Vs : Forall closed_value Vs -> closed_value (tuple Vs).
Proof. apply closed_value_apps. Qed.

Lemma closed_value_tagged t Vs : Forall closed_value Vs -> closed_value (tagged t Vs).
Proof. intros; apply (closed_value_apps _ [tuple Vs]); auto using closed_value_tuple. Qed.

Lemma closed_value_scalar c : closed_value (scalar c).
Proof. split; [now repeat constructor | easy]. Qed.

Lemma literal_in_scalar c : literal_in (scalar c) = Some c.
Proof. now destruct c. Qed.

Lemma writes_not_value b E E' : writes b E E' -> ~ value E.
Proof. induction 1; inversion 1; auto. Qed.

Lemma writes_deterministic b c E X Y : writes b E X -> writes c E Y -> b = c /\ X = Y.
Proof.
  intros H; revert Y; induction H; intros Y HY; inversion HY; subst; try (split; congruence).
  all: try match goal with H : writes _ ?V _ |- _ => solve [destruct (writes_not_value _ _ _ H); auto using value] end.
  all: edestruct IHwrites; [eassumption | split; congruence].
Qed.

Lemma panic_not_value E : panic E -> ~ value E.
Proof. induction 1 as [? []| | |]; inversion 1; auto. Qed.

(** ** Reduction *)

Section Reduction.
Variable Phi : bindings.

Lemma value_normal V : value V -> normal (step Phi) V.
Proof.
  induction 1; intros E HE; inversion HE; subst; try easy;
    [eapply IHvalue1 | eapply IHvalue2]; eassumption.
Qed.

Ltac value_steps :=
  match goal with
  | H : step _ ?V _ |- _ => solve [destruct (value_normal V ltac:(auto using value) _ H)]
  end.

(** Lemma 5. *)
Lemma deterministic E A B : step Phi E A -> step Phi E B -> A = B.
Proof.
  intros H; revert B; induction H; intros ? HB; inversion HB; subst;
    try value_steps; try congruence; f_equal; auto. now replace truth0 with truth by congruence.
Qed.

Lemma panic_normal E : panic E -> normal (step Phi) E.
Proof.
  induction 1 as [? []|? ? Hp|? ? ? Hp|? ? Hp]; intros ? HE; inversion HE; subst;
    try value_steps; try congruence; try (eapply IHHp; eassumption);
    apply (panic_not_value _ Hp); auto using value.
Qed.

Lemma writes_normal b E E' : writes b E E' -> normal (step Phi) E.
Proof.
  induction 1 as [|? ? ? Hw|? ? ? ? Hw|? ? ? Hw]; intros ? HE; inversion HE; subst;
    try value_steps; try congruence; try (eapply IHHw; eassumption);
    apply (writes_not_value _ _ _ Hw); auto using value.
Qed.

Lemma writes_not_panic b E E' : writes b E E' -> ~ panic E.
Proof.
  induction 1 as [|? ? ? Hw|? ? ? ? Hw|? ? ? Hw]; intros HE; inversion HE as [? here|? ? Hp|? ? ? Hp|? ? Hp]; subst.
  all: try inversion here; subst; try congruence; try exact (IHHw Hp).
  all: solve [apply (panic_not_value _ Hp); auto using value | apply (writes_not_value _ _ _ Hw); auto using value].
Qed.

(** What the proofs need of an evaluation context. *)
Definition context R := lifts (step Phi) R /\ (forall P E, inside P E -> inside P (R E)) /\ forall b, lifts (writes b) R.

(** [R] evaluates a list from left to right. *)
Definition list_context (R : list exp -> exp) :=
  forall Vs Es, Forall value Vs -> context (fun E => R (Vs ++ E :: Es)).

Lemma function_context A : context (fun F => App F A).
Proof. repeat split; repeat intro; now constructor. Qed.

Lemma argument_context V : value V -> context (App V).
Proof. repeat split; repeat intro; now constructor. Qed.

Lemma case_context clauses : context (fun E => Case E clauses).
Proof. repeat split; repeat intro; now constructor. Qed.

Lemma context_compose R Q : context R -> context Q -> context (fun E => R (Q E)).
Proof. unfold context, lifts; intros (? & ? & ?) (? & ? & ?); auto 7. Qed.

Lemma identity_context : context (fun E => E).
Proof. now repeat split; repeat intro. Qed.

Lemma same_context R Q : context R -> (forall E, Q E = R E) -> context Q.
Proof. intros (? & ? & H1) same; repeat split; repeat intro; rewrite !same; auto; now apply H1. Qed.

Lemma receiver_context F Es : value F -> context (fun E => call F E Es).
Proof.
  intros; apply (context_compose (fun E => App E _)); auto using function_context, argument_context.
Qed.

Lemma functions_context Es : context (fun F => apps F Es).
Proof. induction Es as [|E Es IH]; [apply identity_context | exact (context_compose _ _ IH (function_context E))]. Qed.

Lemma data_context c : list_context (apps (Con c)).
Proof.
  intros Vs Es ?%(value_apps c)%argument_context.
  apply (same_context _ _ (context_compose _ _ (functions_context Es) H)); intros; apply fold_left_app.
Qed.

Lemma parts_context R c Fs : list_context R -> list_context (fun Es => R (apps (Con c) Es :: Fs)).
Proof. intros H Vs Es ?; apply (context_compose (fun E => R (E :: Fs))); [now apply (H []) | now apply data_context]. Qed.

Lemma tuple_context F : value F -> list_context (fun Es => App F (tuple Es)).
Proof.
  intros HF Vs Es HVs; apply (context_compose (App F)); [now apply argument_context|].
  apply (same_context _ _ (data_context (Tuple (length Vs + S (length Es))) Vs Es HVs)). intros; unfold tuple; now rewrite length_app.
Qed.

Lemma rest_context R V : list_context R -> value V -> list_context (fun Es => R (V :: Es)).
Proof. intros H ? Vs Es ?; apply (H (V :: Vs)); auto. Qed.

(** tl-lambda and tl-case, with an environment in place of what has been substituted. *)
Lemma lambda_in Vs B V :
  Forall closed Vs -> value V -> step Phi (App (subst 0 Vs (Lam B)) V) (subst 0 (V :: Vs) B).
Proof. intros; rewrite <- (subst_subst [V] Vs) by auto; now apply tl_lambda. Qed.

Definition subst_clauses Vs :=
  map (fun '(c, n, B) => (c, n, subst (n + 0) Vs B) : con * nat * exp).

Lemma clause_subst c n Vs clauses :
  clause c n (subst_clauses Vs clauses) = option_map (subst n Vs) (clause c n clauses).
Proof.
  induction clauses as [|[[c' n'] B]]; simpl; auto.
  destruct con_eq_dec, (Nat.eqb_spec n n'); subst; auto. now rewrite Nat.add_0_r.
Qed.

Lemma case_in Vs c Us clauses B :
  Forall closed Vs -> Forall value Us -> clause c (length Us) clauses = Some B ->
  step Phi (Case (apps (Con c) Us) (subst_clauses Vs clauses)) (subst 0 (Us ++ Vs) B).
Proof.
  intros ? ? HB; rewrite <- subst_subst by auto.
  eapply tl_case; auto using value_apps, spine_apps. now rewrite clause_subst, HB.
Qed.

Lemma panic_in Vs c Us clauses :
  Forall value Us -> clause c (length Us) clauses = None ->
  panic (Case (apps (Con c) Us) (subst_clauses Vs clauses)).
Proof.
  intros ? HB; eapply inside_hole, tl_panic; auto using value_apps, spine_apps.
  now rewrite clause_subst, HB.
Qed.

Lemma clause_first c n B rest : clause c n ((c, n, B) :: rest) = Some B.
Proof. simpl; destruct con_eq_dec; [now rewrite Nat.eqb_refl | easy]. Qed.

End Reduction.
