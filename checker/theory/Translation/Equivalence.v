(** Lemmas 12, 13, 1 and 2 and Theorem 1 for the repaired relation, each for both halves at once. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Coercions Expressions Programs Typing Values Repaired.
From Featherstep.Facts Require Import ReductionFacts FGFacts TLFacts TypingFacts ValueFacts.
From Featherstep.Translation Require Import Operations Primitives Closure.
Import ListNotations.

Section Equivalence.
Variables (D : decls) (Phi : bindings) (h : half).
Notation method := (method D Phi h).
Notation related := (related D Phi h).
Notation values k := (values D (method k)).
Notation decls_related k := (red_rel_decls D (method k)).

(** Lemma 12. *)
Lemma constructors k t u e E1 E2 :
  td_cons D t u E1 -> decls_related k -> related k t e E2 -> related k u e (App E1 E2).
Proof.
  intros HE1 Hdecls H; destruct (closed_cons _ _ _ _ HE1).
  apply (related_bind D Phi h (fun e => e) (App E1) k t); auto using argument_context, FGFacts.identity_context.
  intros j v V ? HV; edestruct (cons_steps D Phi (method j)) as (W & ? & ?);
    eauto using decls_monotone.
  eapply related_steps; eauto using steps_zero, related_values.
Qed.

(** Lemma 13. *)
Lemma destructors o k t u e E1 E2 : asserted o = Some u ->
  td_destr D t u E1 -> decls_related k -> related k t e E2 -> related k u (Node o [e]) (App E1 E2).
Proof.
  intros ? HE1 Hdecls H; destruct (closed_destr _ _ _ _ HE1).
  apply (related_bind D Phi h (fun e => Node o [e]) (App E1) k t);
    auto using argument_context, first_context.
  intros j v V ? HV; edestruct (destr_steps D Phi (method j)) as [(? & W & ? & ?) | (? & W & ? & ?)];
    eauto using decls_monotone.
  - eapply related_steps; eauto using steps_one, related_values.
  - eapply related_steps; eauto using steps_zero, related_panics.
Qed.

(** A call of a related function. The method is known only below k, and each half pays for that with
    a step of its own: fg-call, or the application of the function to its receiver. *)
Lemma related_call k s R Y v V es Es :
  slot D (method k) s R Y -> values k (TStruct s) v V -> all_exps D Phi h k (params R) es Es ->
  related k (result R) (Call v (name R) es) (call Y V Es).
Proof.
  intros ([_ HY] & M & HM & <- & Hmethod) HV Hargs.
  destruct k as [|k]; [apply related_zero|].
  destruct (lookup_some _ _ _ _ HM) as (_ & <- & _); rewrite red_rel_method in Hmethod.
  destruct (Hmethod k (le_n _) v V) as (N & F & HF & ? & _); [eauto using values_monotone|].
  assert (N <> 0) by (intros ->; inversion HF; subst; inversion H; now destruct Y).
  eapply related_before; [apply steps_zero | apply (steps_lift _ (fun F => App F _)), HF|].
  { apply function_context. }
  apply (related_bind_all D Phi h (params (signature M))
    (fun es => Call v (name (signature M)) es) (fun Es => App F (tuple Es))).
  - eapply (FGFacts.rest_context D (Node _)); eauto using node_context, source_value.
  - now apply tuple_context.
  - eapply exps_monotone; eauto; lia.
  - intros j vs Vs Hj Hvs.
    assert (Hv : values j (TStruct (receiver M)) v V) by (eapply values_monotone; eauto; lia).
    eapply related_before; [exact (steps_one _ _ _ (fg_call_step _ _ _ _ _ _ _ _ _ _ HM Hv Hvs))
      | apply steps_zero|].
    assert (below : j - count h 1 0 < S k) by (destruct h; unfold count in *; lia).
    destruct (Hmethod _ below v V) as (N' & F' & HF' & ? & Hbody); [eapply values_monotone; eauto; lia|].
    destruct (ends_unique _ (TLFacts.deterministic Phi) N N' (App Y V) F F') as [_ <-];
      try (split; auto using TLFacts.value_normal).
    apply Hbody; eapply all_monotone; eauto; lia.
Qed.

Lemma related_primitive k : forall p t u vs Vs, result_type D p t = Some u ->
  all_related D (method k) (repeat t (operands p)) vs Vs -> related k u (Node (OPrim p t) vs) (Prim p Vs).
Proof.
  induction k as [|k IH]; intros p t u vs Vs Hu HVs; [apply related_zero|].
  pose proof (source_values _ _ _ _ _ HVs); destruct (closed_value_tuple _ (target_values _ _ _ _ _ HVs)).
  destruct (same_primitive _ _ _ _ _ _ _ Hu HVs) as [same typed], (FG.primitive p vs) eqn:Hp; [..|easy].
  - eapply related_steps; [eapply steps_one, fg_redex, fg_prim | eapply steps_one, tl_prim | apply related_values]; eassumption.
  - apply related_panics; [now apply fg_panic_prim | now apply inside_hole, tl_panic_prim].
  - eapply related_writes; [eapply fg_write | eapply tl_write |]; try eassumption.
    destruct typed as (i & -> & ->); simpl; rewrite Nat.sub_0_r; apply IH; [exact Hu | eapply all_monotone; eauto].
Qed.

(** Lemma 1. *)
Lemma expression_equivalence :
  (forall G e t E, td D G e t E -> forall k vs Vs,
     red_rel_vb D (method k) G vs Vs -> decls_related k ->
     related k t (FG.subst vs e) (TL.subst 0 Vs E)) /\
  (forall G es ts Es, td_all D G es ts Es -> forall k vs Vs,
     red_rel_vb D (method k) G vs Vs -> decls_related k ->
     all_exps D Phi h k ts (map (FG.subst vs) es) (map (TL.subst 0 Vs) Es)).
Proof.
  apply td_mutual; cbn [FG.subst close map].
  - (* td-var *)
    intros G x t i Hx k vs Vs [_ HG] _; rewrite subst_var; auto using related_values.
  - (* td-struct *)
    intros G s ts es Es Hs _ IH k vs Vs HG Hdecls; rewrite subst_tagged.
    apply (related_bind_all D Phi h ts (Node (OStruct s)) (tagged (TStruct s)));
      [apply node_context | apply tuple_context; constructor | auto|].
    intros; eapply related_values, red_rel_struct; eauto.
  - (* td-access *)
    intros G e s ts f t E _ IH Hs Hf k vs Vs HG Hdecls; rewrite subst_unpack.
    apply (related_bind D Phi h (fun e => Field e f) (fun E => unpack _ _ E _) k (TStruct s));
      [apply first_context | apply case_context | auto|].
    intros j v V _ HV.
    destruct (access_steps D Phi _ Vs _ _ _ _ _ _ (proj1 HG) HV Hs Hf) as (? & w & W & _ & _ & ? & ? & ?).
    eapply related_steps; eauto using steps_one, related_values.
  - (* td-call-struct *)
    intros G e s R es E Es (M & ? & ?)%has_struct _ IH _ IHs k vs Vs HG Hdecls; rewrite subst_call.
    apply (related_bind D Phi h (fun e => Call e _ _) (fun E => call _ E _) k (TStruct s));
      [apply first_context | apply receiver_context; constructor | auto|].
    intros j v V ? HV; apply (related_call j s); eauto using exps_monotone.
    split; [apply method_is_function | exists M; repeat split; auto].
    eapply method_monotone; [apply Hdecls|]; eauto.
  - (* td-call-iface *)
    intros G e i n R es E Es Hn _ IH _ IHs k vs Vs HG Hdecls; rewrite subst_unpack.
    apply (related_bind D Phi h (fun e => Call e _ _) (fun E => unpack _ _ E _) k (TIface i));
      [apply first_context | apply case_context | auto|].
    intros j v W ? HW.
    destruct (dispatch_steps D Phi _ Vs _ _ _ Es _ _ (proj1 HG) HW Hn)
      as (s & V & Y & Us & ? & ? & ? & ? & Hrun).
    eapply related_steps; [apply steps_zero | exact Hrun|]. apply (related_call j s); auto.
    apply IHs; eauto using vb_shift, vb_monotone, decls_monotone.
  - (* td-assert *)
    intros G e t u E1 E2 _ _ IH HE1 k vs Vs HG Hdecls; cbn [TL.subst].
    rewrite (proj2 (closed_destr _ _ _ _ HE1)) by auto; eapply destructors; eauto; reflexivity.
  - (* td-sub *)
    intros G e t u E1 E2 _ IH HE1 k vs Vs HG Hdecls; cbn [TL.subst].
    rewrite (proj2 (closed_cons _ _ _ _ HE1)) by auto; eauto using constructors.
  - (* td-literal *)
    intros; now apply related_values, red_rel_scalar.
  - (* td-prim *)
    intros G p t u es Es Hu _ IH k vs Vs HG Hdecls; unfold Prim; cbn [TL.subst]; rewrite subst_tuple.
    apply (related_bind_all D Phi h (repeat t (operands p)) (Node (OPrim p t)) (Prim p));
      [apply node_context | apply tuple_context; constructor | auto | eauto using related_primitive].
  - (* td-assert, after a conversion *)
    intros G e i u E1 E2 _ IH HE1 k vs Vs HG Hdecls; cbn [TL.subst].
    rewrite (proj2 (closed_destr _ _ _ _ HE1)) by auto; eapply destructors; eauto; reflexivity.
  - (* td-let *)
    intros G e t E rest u B _ IH _ IHrest k vs Vs HG Hdecls.
    apply (related_bind D Phi h (fun e => Node _ [e]) (App (TL.subst 0 Vs (Lam B))) k t);
      [apply first_context | apply argument_context; constructor | auto|].
    intros j v V ? HV; eapply related_steps; [eapply steps_one, fg_redex, fg_let, source_value, HV | apply steps_one, lambda_in|].
    + apply HG.
    + eapply target_value, HV.
    + apply IHrest; eauto using vb_let, vb_monotone, decls_monotone.
  - (* td-if *)
    intros G e a b u E A B Hbool _ IH _ IHa _ IHb k vs Vs HG Hdecls.
    apply (related_bind D Phi h (fun e => Node _ [e]) (App (TL.subst 0 Vs (Branch A B))) k (TStruct 2));
      [apply first_context | apply argument_context; constructor | auto|].
    intros j v V ? ([| |truth] & -> & -> & [=])%values_scalar; [|assumption].
    eapply related_steps; [apply steps_one, fg_redex, fg_if | apply steps_one, (tl_if _ _ truth); [apply closed_value_scalar | reflexivity]|].
    destruct truth; eauto using vb_monotone, decls_monotone.
  - constructor.
  - constructor; auto.
Qed.

(** Lemma 2. *)
Lemma method_equivalence : td_methods D Phi -> forall k, decls_related k.
Proof.
  intros HPhi k; induction k as [|k IH]; intros m s M HM; [exact I|]. split; [now apply IH|].
  intros v V HV; destruct (HPhi _ _ _ HM) as (? & HY & E & HE & ->).
  destruct (method_steps D Phi (method k) _ _ _ _ V HY) as (F & ? & ? & Hbody);
    [eauto using target_closed_value|].
  exists 2, F; do 2 (split; auto). intros vs Vs HVs.
  eapply related_steps; [apply steps_zero | eapply Hbody, HVs|].
  eapply expression_equivalence; eauto using vb_method.
Qed.

End Equivalence.

(** The translation of an expression uses only the variables of its environment. *)
Lemma td_scoped D :
  (forall G e t E, td D G e t E -> forall d, Forall (fun x => snd x < d) G ->
     closed_at d E /\ (G = [] -> FG.subst [] e = e)) /\
  (forall G es ts Es, td_all D G es ts Es -> forall d, Forall (fun x => snd x < d) G ->
     Forall (closed_at d) Es /\ (G = [] -> map (FG.subst []) es = es)).
Proof.
  assert (of_call : forall d F E Es,
    closed_at d F -> closed_at d E -> Forall (closed_at d) Es -> closed_at d (call F E Es))
    by (intros; repeat apply closed_app; auto; apply closed_apps; auto using closed_con).
  assert (of_unpack : forall d t n E B,
    closed_at d E -> closed_at (n + (1 + d)) B -> closed_at d (unpack t n E B)).
  { intros; apply closed_case; repeat constructor; auto.
    apply closed_case; [apply closed_var; lia | repeat constructor; auto]. }
  apply td_mutual; cbn [FG.subst close map].
  - intros G x t i Hx d HG; split; [|intros ->; now destruct x].
    rewrite Forall_forall in HG; apply closed_var, (HG (t, i)), (nth_error_In _ _ Hx).
  - intros G s ts es Es _ _ IH d [? He]%IH; split; [now apply closed_tagged | intros; now rewrite He].
  - intros G e s ts f t E _ IH _ Hf d [? He]%IH; split; [|intros; now rewrite He].
    assert (f < length ts) by (apply nth_error_Some; congruence).
    apply of_unpack, closed_var; auto; lia.
  - intros G e s R es E Es _ _ IH _ IHs d HG; destruct (IH d HG) as [? He], (IHs d HG) as [? Hes].
    split; [auto using closed_meth | intros; now rewrite He, Hes].
  - intros G e i j R es E Es Hj _ IH _ IHs d HG; destruct (IH d HG) as [? He].
    assert (j < length (dictionary D i)) by (apply nth_error_Some; congruence).
    destruct (IHs (S (length (dictionary D i)) + (1 + d))) as [? Hes].
    { apply Forall_map; eapply Forall_impl; [|exact HG]; intros []; simpl; lia. }
    split; [|intros ->; now rewrite He, Hes]. apply of_unpack, of_call; auto; apply closed_var; lia.
  - intros G e t u E1 E2 _ _ IH []%closed_destr d [? He]%IH.
    split; [auto using closed_app, closed_weaken | intros; now rewrite He].
  - intros G e t u E1 E2 _ IH []%closed_cons d []%IH; auto using closed_app, closed_weaken.
  - easy.
  - intros G p t u es Es _ _ IH d [? He]%IH; split; [now apply closed_app, closed_apps | intros; now rewrite He].
  - intros G e i u E1 E2 _ IH []%closed_destr d [? He]%IH.
    split; [auto using closed_app, closed_weaken | intros; now rewrite He].
  - intros G e t E rest u B _ IH _ IHrest d HG; destruct (IH d HG) as [? He]; split; [|intros; now rewrite He].
    apply closed_app; [apply closed_lam, IHrest | assumption]. constructor; [simpl; lia|].
    apply Forall_map; eapply Forall_impl; [|exact HG]; intros []; simpl; lia.
  - intros G e a b u E A B _ _ IH _ IHa _ IHb d HG; destruct (IH d HG) as [? He], (IHa d HG), (IHb d HG).
    split; [now apply closed_app; [apply closed_branch|] | intros; now rewrite He].
  - auto.
  - intros G e t E es ts Es _ IH _ IHs d HG; destruct (IH d HG) as [? He], (IHs d HG) as [? Hes].
    split; [auto | intros; now rewrite He, Hes].
Qed.

Lemma td_closed D e t E : td D [] e t E -> FG.subst [] e = e /\ TL.subst 0 [] E = E.
Proof. intros H; destruct (proj1 (td_scoped D) _ _ _ _ H 0); auto. Qed.

(** Theorem 1. *)
Theorem program_equivalence P t Q h k :
  td_prog P t Q -> related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof.
  intros [Hmethods Hmain]; destruct (td_closed _ _ _ _ Hmain) as [<- <-].
  eapply expression_equivalence; eauto using vb_empty, method_equivalence.
Qed.
