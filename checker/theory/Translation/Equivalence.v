(** Lemmas 12, 13, 1 and 2 and Theorem 1 for the repaired relation in any valid layout, each for both halves at once. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Typing Repaired Layouts Matching LayoutRelation LayoutCoercions LayoutTranslation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TLFacts TypingFacts PatternFacts MatchingFacts LayoutFacts ValueFacts.
From Featherstep.Translation Require Import Closure Calls Operations Primitives.
Import ListNotations.

(** The translation of an expression uses only the variables of its environment. *)
Lemma td_scoped L D :
  (forall G e t E, td L D G e t E -> forall d, Forall (fun x => snd x < d) G ->
     closed_at d E /\ (G = [] -> FG.subst [] e = e)) /\
  (forall G es ts Es, td_all L D G es ts Es -> forall d, Forall (fun x => snd x < d) G ->
     Forall (closed_at d) Es /\ (G = [] -> map (FG.subst []) es = es)).
Proof.
  apply td_mutual; cbn [FG.subst close map].
  - intros G x t i Hx d HG; split; [|intros ->; now destruct x].
    rewrite Forall_forall in HG; apply closed_var, (HG (t, i)), (nth_error_In _ _ Hx).
  - intros G s ts es Es _ _ IH d [? He]%IH; split; [now apply closed_struct | intros; now rewrite He].
  - intros G e s ts f t E _ IH _ _ d [? He]%IH; split; [now apply closed_access | intros; now rewrite He].
  - intros G e s R es E Es _ _ IH _ IHs d HG; destruct (IH d HG) as [? He], (IHs d HG) as [? Hes].
    split; [auto using closed_call_by, closed_meth | intros; now rewrite He, Hes].
  - intros G e i j R es E Es Hj _ IH _ IHs d HG; destruct (IH d HG) as [? He].
    destruct (IHs (call_depth L D i + d)) as [? Hes].
    { apply Forall_map; eapply Forall_impl; [|exact HG]; intros []; simpl; lia. }
    split; [now apply closed_call_iface | intros ->; now rewrite He, Hes].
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

Lemma td_closed L D e t E : td L D [] e t E -> FG.subst [] e = e /\ TL.subst 0 [] E = E.
Proof. intros H; destruct (proj1 (td_scoped L D) _ _ _ _ H 0); auto. Qed.

Section Equivalence.
Variables (L : layout) (D : decls) (Phi : bindings) (h : half).
Hypothesis valid : is_valid L = true.
Notation entry_at := (entry_at L D Phi h).
Notation related := (related L D Phi h).
Notation values k := (values L D (entry_at k)).
Notation decls_related := (red_rel_decls L D Phi h).

Lemma entries_related k : decls_related k -> forall s R v V,
  has D (TStruct s) R -> values k (TStruct s) v V -> slot D (entry_at k) s v R (subst 0 [V] (entry_for L s R)).
Proof.
  intros Hdecls s R v V (M & HM & <-)%has_struct HV; pose proof (Hdecls _ _ _ HM); destruct (lookup_some _ _ _ _ HM) as (_ & <- & _).
  assert (Forall closed [V]) by eauto using all_closed, target_closed_value.
  unfold entry_for; destruct entry_is_method eqn:same; (split; [|exists M; do 2 (split; auto)]).
  - apply method_is_function.
  - now apply own_name_is_entry.
  - edestruct (wrapper_is_lambda L valid) as [B ->]; repeat split; [constructor | now apply closed_subst].
  - now apply wrapper_related.
Qed.

Lemma related_around K C Vs k t u e E : FGFacts.context D K -> around Phi C -> related k t e (subst 0 Vs E) ->
  (forall j v V, j <= k -> values j t v V -> related j u (K v) (subst 0 Vs (C V))) -> related k u (K e) (subst 0 Vs (C E)).
Proof.
  intros ? HC ? rest; destruct (HC Vs) as (R & ? & same); rewrite same; eapply related_bind; eauto.
  intros j v V ? HV; rewrite <- (proj2 (target_closed_value _ _ _ _ _ _ HV) 0 Vs), <- same; auto.
Qed.

(** Lemma 12. *)
Lemma constructors k t u e E1 E2 :
  td_cons L D t u E1 -> decls_related k -> related k t e E2 -> related k u e (App E1 E2).
Proof.
  intros HE1 Hdecls H; destruct (closed_cons _ _ _ _ _ HE1).
  apply (related_bind L D Phi h (fun e => e) (App E1) k t); auto using argument_context, FGFacts.identity_context.
  intros j v V ? HV; edestruct (cons_steps L D valid Phi (entry_at j)) as (W & [] & ?);
    eauto using entries_related, decls_monotone.
  eapply related_steps; eauto using steps_zero, related_values.
Qed.

(** Lemma 13. *)
Lemma destructors o k t u e E1 E2 : asserted o = Some u ->
  td_destr L D t u E1 -> decls_related k -> related k t e E2 -> related k u (Node o [e]) (App E1 E2).
Proof.
  intros ? HE1 Hdecls H; destruct (closed_destr _ _ _ _ _ HE1).
  apply (related_bind L D Phi h (fun e => Node o [e]) (App E1) k t);
    auto using argument_context, first_context.
  intros j v V ? HV; edestruct (destr_steps L D valid Phi (entry_at j)) as [(? & W & [] & ?) | (? & W & [] & ?)];
    eauto using entries_related, decls_monotone.
  - eapply related_steps; eauto using steps_one, related_values.
  - eapply related_steps; eauto using steps_zero, related_panics.
Qed.

Lemma related_primitive k : forall p t u vs Vs, result_type D p t = Some u ->
  all_related L D (entry_at k) (repeat t (operands p)) vs Vs -> related k u (Node (OPrim p t) vs) (Prim p Vs).
Proof.
  induction k as [|k IH]; intros p t u vs Vs Hu HVs; [apply related_zero|].
  pose proof (source_values _ _ _ _ _ _ HVs); destruct (closed_value_tuple _ (target_values _ _ _ _ _ _ HVs)).
  destruct (same_primitive _ _ _ valid _ _ _ _ _ Hu HVs) as [same typed], (FG.primitive p vs) eqn:Hp; [..|easy].
  - eapply related_steps; [eapply steps_one, fg_redex, fg_prim | eapply steps_one, tl_prim | apply related_values]; eassumption.
  - apply related_panics; [now apply fg_panic_prim | now apply inside_hole, tl_panic_prim].
  - eapply related_writes; [eapply fg_write | eapply tl_write |]; try eassumption.
    destruct typed as (i & -> & ->); simpl; rewrite Nat.sub_0_r; apply IH; [exact Hu | eapply all_monotone; eauto].
Qed.

(** Lemma 1. *)
Lemma expression_equivalence :
  (forall G e t E, td L D G e t E -> forall k vs Vs,
     red_rel_vb L D (entry_at k) G vs Vs -> decls_related k ->
     related k t (FG.subst vs e) (TL.subst 0 Vs E)) /\
  (forall G es ts Es, td_all L D G es ts Es -> forall k vs Vs,
     red_rel_vb L D (entry_at k) G vs Vs -> decls_related k ->
     all_exps L D Phi h k ts (map (FG.subst vs) es) (map (TL.subst 0 Vs) Es)).
Proof.
  apply td_mutual; cbn [FG.subst close map].
  - (* td-var *)
    intros G x t i Hx k vs Vs [_ HG] _; rewrite subst_var; auto using related_values.
  - (* td-struct *)
    intros G s ts es Es Hs _ IH k vs Vs HG Hdecls; rewrite subst_struct; specialize (IH _ _ _ HG Hdecls).
    pose proof (struct_spelled L valid s (map (subst 0 Vs) Es)) as spelled; rewrite (exps_length _ _ _ _ _ _ _ _ IH) in spelled.
    pose (type_of x := nth match x with Item j => j | _ => 0 end ts (TStruct s)).
    apply (related_bind_pattern L D Phi h type_of _ _ _ spelled (Node (OStruct s)) (fun E => E));
      rewrite ?(struct_holes L valid), ?(items_of type_of ts (TStruct s)); auto using node_context, TLFacts.identity_context.
    intros j ws Ws W _ HWs ->%(struct_from_spelling L valid); [eapply related_values, red_rel_struct | eapply related_length]; eassumption.
  - (* td-access *)
    intros G e s ts f t E _ IH Hs Hf k vs Vs HG Hdecls.
    apply (related_around (fun e => Field e f) _ _ _ (TStruct s)); auto using first_context, around_access.
    intros j v V _ HV; destruct (access_steps L D valid Phi _ Vs _ _ _ _ _ _ (proj1 HG) HV Hs Hf) as (w & W & ? & [] & ?).
    eapply related_steps; eauto using steps_one, related_values.
  - (* td-call-struct *)
    intros G e s R es E Es (M & HM & <-)%has_struct _ IH _ IHs k vs Vs HG Hdecls; rewrite subst_call_by.
    destruct (lookup_some _ _ _ _ HM) as (_ & <- & _); cbn [TL.subst]; apply method_call_related; auto using method_is_function.
  - (* td-call-iface *)
    intros G e i n R es E Es Hn _ IH _ IHs k vs Vs HG Hdecls.
    apply (related_around (fun e => Call e _ _) (fun E => call_iface L D i n _ E Es) _ _ (TIface i)); auto using first_context, around_call.
    intros j v W ? HW; assert (below : decls_related j) by eauto using decls_monotone.
    destruct (dispatch_steps L D valid Phi _ (entries_related _ below) Vs _ _ _ Es _ _ (proj1 HG) HW Hn)
      as (s & V & Y & Us & ? & (? & M & HM & <- & ?) & ? & ? & Hrun).
    destruct (lookup_some _ _ _ _ HM) as (_ & <- & _); eapply related_leads; [exact Hrun|]. apply entry_call_related; auto.
    apply IHs; eauto using vb_shift, vb_monotone.
  - (* td-assert *)
    intros G e t u E1 E2 _ _ IH HE1 k vs Vs HG Hdecls; cbn [TL.subst].
    rewrite (proj2 (closed_destr _ _ _ _ _ HE1)) by auto; eapply destructors; eauto; reflexivity.
  - (* td-sub *)
    intros G e t u E1 E2 _ IH HE1 k vs Vs HG Hdecls; cbn [TL.subst].
    rewrite (proj2 (closed_cons _ _ _ _ _ HE1)) by auto; eauto using constructors.
  - (* td-literal *)
    intros; now apply related_values, red_rel_scalar.
  - (* td-prim *)
    intros G p t u es Es Hu _ IH k vs Vs HG Hdecls; unfold Prim; cbn [TL.subst]; rewrite subst_tuple.
    apply (related_bind_all L D Phi h (repeat t (operands p)) (Node (OPrim p t)) (Prim p));
      [apply node_context | apply tuple_context; constructor | auto | eauto using related_primitive].
  - (* td-assert, after a conversion *)
    intros G e i u E1 E2 _ IH HE1 k vs Vs HG Hdecls; cbn [TL.subst].
    rewrite (proj2 (closed_destr _ _ _ _ _ HE1)) by auto; eapply destructors; eauto; reflexivity.
  - (* td-let *)
    intros G e t E rest u B _ IH _ IHrest k vs Vs HG Hdecls.
    apply (related_bind L D Phi h (fun e => Node _ [e]) (App (TL.subst 0 Vs (Lam B))) k t);
      [apply first_context | apply argument_context; constructor | auto|].
    intros j v V ? HV; eapply related_steps; [eapply steps_one, fg_redex, fg_let, source_value, HV | apply steps_one, lambda_in|].
    + apply HG.
    + eapply target_value, HV.
    + apply IHrest; eauto using vb_let, vb_monotone, decls_monotone.
  - (* td-if *)
    intros G e a b u E A B Hbool _ IH _ IHa _ IHb k vs Vs HG Hdecls.
    apply (related_bind L D Phi h (fun e => Node _ [e]) (App (TL.subst 0 Vs (Branch A B))) k (TStruct 2));
      [apply first_context | apply argument_context; constructor | auto|].
    intros j v V ? ([| |truth] & -> & -> & [=])%values_scalar; [|assumption].
    eapply related_steps; [apply steps_one, fg_redex, fg_if | apply steps_one, (tl_if _ _ truth); [apply closed_value_scalar | reflexivity]|].
    destruct truth; eauto using vb_monotone, decls_monotone.
  - constructor.
  - constructor; auto.
Qed.

(** Lemma 2. *)
Lemma method_equivalence : td_methods L D Phi -> forall k, decls_related k.
Proof.
  intros HPhi k; induction k as [k IH] using lt_wf_ind; intros m s M HM; destruct (HPhi _ _ _ HM) as (? & HY & E & HE & ->).
  pose proof (method_call L valid) as form; apply (lambdas_related L D Phi h M k _ _ _ [] E _ form); auto.
  - intros A ?; replace (subst 0 [] _) with (method_term L M E); [eapply leads_step, leads_refl; eapply tl_method; eassumption|].
    symmetry; refine (closed_lambdas _ _ 0 _ 0 [] (le_n _)); eapply td_scoped; [exact HE|]. apply Forall_map, Forall_forall; intros x ?; simpl.
    rewrite Nat.add_0_r; apply nth_error_Some; rewrite at_place; [easy|]. apply in_lambdas_scope.
    unfold method_patterns; now rewrite call_holes, (operands_given _ _ _ _ form).
  - intros j rho vs ? ?; rewrite (operand_holes _ _ _ form), call_holes, (operands_given _ _ _ _ form); intros.
    eapply expression_equivalence; eauto using vb_method.
Qed.

End Equivalence.

(** Theorem 1. *)
Theorem program_equivalence L P t Q h k :
  is_valid L = true -> td_prog L P t Q -> related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof.
  intros valid [Hmethods Hmain]; destruct (td_closed _ _ _ _ _ Hmain) as [<- <-].
  eapply expression_equivalence; eauto using vb_empty, method_equivalence.
Qed.
