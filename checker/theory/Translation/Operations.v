(** What the translation's pieces do to related values, with their exact steps.

    Both Lemma 1 and the cost table rest on these. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Coercions Expressions Programs Translate Values.
From Featherstep.Facts Require Import Lists ReductionFacts FGFacts TLFacts ValueFacts.
From Featherstep.Translation Require Import TranslateFacts.
Import ListNotations.

Lemma subst_unpack Vs t n E B :
  subst 0 Vs (unpack t n E B) = unpack t n (subst 0 Vs E) (subst (n + 1) Vs B).
Proof. reflexivity. Qed.

Lemma closed_on_interface D i B :
  closed_at (S (length (dictionary D i)) + 2) B -> closed (on_interface D i B).
Proof.
  intros; apply closed_lam, closed_case; [apply closed_var; lia|]; repeat constructor.
  apply closed_case; [apply closed_var; lia | repeat constructor; assumption].
Qed.

Lemma closed_cons_struct_iface D s u : closed (cons_struct_iface D s u).
Proof.
  apply closed_lam, closed_tagged; constructor; [apply closed_var; lia|].
  apply Forall_map, Forall_forall; intros; apply closed_meth.
Qed.

Lemma closed_cons D t u E : td_cons D t u E -> closed_value E.
Proof.
  intros [|i ? H]; (split; [constructor|]); [apply closed_cons_struct_iface|].
  apply closed_on_interface, closed_tagged; constructor; [apply closed_var; lia|].
  apply Forall_map; eapply Forall_impl; [|exact H]; intros R HR%position_found.
  apply closed_var; enough (position (name R) (dictionary D i) < length (dictionary D i)) by lia.
  apply nth_error_Some; congruence.
Qed.

Lemma closed_destr D t u E : td_destr D t u E -> closed_value E.
Proof.
  assert (forall s d, closed_at (1 + d) (rebuilt s))
    by (intros; apply closed_app; [apply closed_con | apply closed_var; lia]).
  intros []; (split; [constructor|]); apply closed_on_interface, closed_case;
    try (apply closed_var; lia); [auto|].
  apply Forall_map, Forall_forall; intros.
  auto using closed_app, closed_weaken, closed_cons_struct_iface.
Qed.

Lemma clause_of_implementer (B : N -> TL.exp) s ss :
  clause (Named (TStruct s)) 1 (map (fun s => (Named (TStruct s), 1, B s)) ss) =
  if in_dec N.eq_dec s ss then Some (B s) else None.
Proof.
  induction ss as [|r ss IH]; cbn [map clause]; auto. rewrite IH.
  destruct con_eq_dec as [[= ->]|], (in_dec _ _ (r :: ss)) as [Hin|Hin], (in_dec _ _ ss);
    simpl in *; intuition congruence.
Qed.

Section Operations.
Variables (D : decls) (Phi : bindings) (entry : method -> TL.exp -> Prop).
Notation values := (values D entry).
Notation runs := (steps (TL.step Phi)).

Lemma unpack_steps Vs t Us n B :
  Forall closed Vs -> Forall closed_value Us -> length Us = n ->
  runs 2 (unpack t n (tagged t Us) (subst (n + 1) Vs B)) (subst 0 (Us ++ tuple Us :: Vs) B).
Proof.
  intros HVs HUs <-; destruct (closed_value_tuple _ HUs); eapply steps_more; [|apply steps_one].
  - apply (case_in Phi Vs (Named t) [tuple Us]
      [(Named t, 1, Case (Var 0) [(Tuple (length Us), length Us, B)])]); auto using clause_first.
  - apply (case_in Phi (tuple Us :: Vs) _ Us [(Tuple (length Us), length Us, B)]);
      auto using clause_first, all_values.
Qed.

Lemma on_interface_steps i s v V Ys B :
  values (TStruct s) v V -> Forall2 (slot D entry s) (dictionary D i) Ys ->
  exists rest, Forall closed (V :: Ys ++ rest) /\
    runs 3 (App (on_interface D i B) (tagged (TIface i) (V :: Ys))) (subst 0 (V :: Ys ++ rest) B).
Proof.
  intros HV HYs; assert (items : Forall closed_value (V :: Ys))
    by eauto using target_closed_value, slots_closed.
  destruct (closed_value_tagged (TIface i) _ items), (closed_value_tuple _ items).
  exists [tuple (V :: Ys); tagged (TIface i) (V :: Ys)]; split.
  { apply (Forall_app _ (V :: Ys)); auto using all_closed. }
  eapply steps_more; [now apply tl_lambda|]. rewrite subst_unpack.
  apply (unpack_steps _ _ (V :: Ys)); auto. simpl; eauto using slots_length.
Qed.

Lemma access_steps Vs s ts f t v V :
  Forall closed Vs -> values (TStruct s) v V ->
  declaration D s = Some ts -> nth_error ts f = Some t ->
  exists ws w W, v = Struct s ws /\ nth_error ws f = Some w /\ FG.step D (Field v f) w /\
    runs 2 (unpack (TStruct s) (length ts) V (subst (length ts + 1) Vs (Var f))) W /\ values t w W.
Proof.
  intros HVs HV Hs Hf; destruct (values_struct _ _ _ _ _ _ Hs HV) as (ws & Ws & -> & -> & HWs).
  destruct (related_nth _ _ _ _ _ _ _ HWs Hf) as (w & W & Hw & HW & ?).
  exists ws, w, W; repeat split; eauto using fg_redex, fg_field, source_values.
  replace W with (subst 0 (Ws ++ tuple Ws :: Vs) (Var f)).
  - apply unpack_steps; eauto using target_values, related_length.
  - rewrite subst_var, app_nth1 by (apply nth_error_Some; congruence). now apply nth_error_nth.
Qed.

(** Up to the call of a dictionary's entry. [Us] are the variables that this binds. *)
Lemma dispatch_steps Vs i j R Es v W :
  Forall closed Vs -> values (TIface i) v W -> nth_error (dictionary D i) j = Some R ->
  let n := S (length (dictionary D i)) in
  exists s V Y Us, values (TStruct s) v V /\ slot D entry s R Y /\
    Forall closed Us /\ length Us = S n /\
    runs 2 (unpack (TIface i) n W (subst (n + 1) Vs (call (Var (S j)) (Var 0) Es)))
      (call Y V (map (subst 0 (Us ++ Vs)) Es)).
Proof.
  intros HVs HW Hj n; inversion HW as [|? s ? V Ys HV HYs _|]; subst.
  assert (items : Forall closed_value (V :: Ys)) by eauto using target_closed_value, slots_closed.
  assert (size : length (V :: Ys) = n) by (simpl; eauto using slots_length, eq_S).
  exists s, V, (nth j (Ys ++ tuple (V :: Ys) :: Vs) unbound), ((V :: Ys) ++ [tuple (V :: Ys)]).
  split; [easy|]; split; [eauto using slots_nth|]; repeat split.
  - apply all_closed, Forall_app; auto using closed_value_tuple.
  - rewrite length_app, size; apply Nat.add_1_r.
  - pose proof (unpack_steps Vs (TIface i) _ n (call (Var (S j)) (Var 0) Es) HVs items size) as H.
    rewrite (subst_call 0) in H. now rewrite <- app_assoc.
Qed.

Lemma fg_call_step m s M v V vs Vs ts :
  lookup D m s = Some M -> values (TStruct s) v V -> all_related D entry ts vs Vs ->
  FG.step D (Call v m vs) (FG.subst (v :: vs) (body M)).
Proof.
  intros HM HV ?; destruct (values_data _ _ _ _ _ HV) as [<- _]. apply fg_call_value; eauto using source_value, source_values.
Qed.

Lemma method_steps m s M E V :
  definition Phi m s = Some (method_term M E) -> closed_value V ->
  exists F, runs 2 (App (Meth m s) V) F /\ TL.value F /\
    forall vs Vs, all_related D entry (params (signature M)) vs Vs ->
      runs 2 (App F (tuple Vs)) (subst 0 (Vs ++ [tuple Vs; V]) E).
Proof.
  intros HE []; exists (subst 0 [V] (Lam (Case (Var 0) [(Tuple (arity M), arity M, E)]))).
  repeat split; [|constructor|].
  - eapply steps_more; [eapply tl_method; eauto | now apply steps_one, tl_lambda].
  - intros vs Vs HVs; unfold arity; rewrite <- (related_length _ _ _ _ _ HVs).
    apply target_values in HVs; destruct (closed_value_tuple _ HVs).
    eapply steps_more; [apply lambda_in; auto | apply steps_one].
    apply (case_in Phi [tuple Vs; V] _ Vs [(Tuple (length Vs), length Vs, E)]);
      auto using clause_first, all_values.
Qed.

Hypothesis decls_related : red_rel_decls D entry.

Lemma cons_struct_steps s u v V :
  Forall (has D (TStruct s)) (dictionary D u) -> is_hidden D (TStruct s) = false -> values (TStruct s) v V ->
  exists W, runs 1 (App (cons_struct_iface D s u) V) W /\ values (TIface u) v W.
Proof.
  intros Hu ? HV; eexists; split; [eapply steps_one, tl_lambda, target_value, HV|].
  rewrite subst_tagged; simpl; eapply red_rel_iface; [exact HV| |assumption].
  induction Hu as [|R ? (M & ? & ?)%has_struct]; constructor; auto.
  split; [apply method_is_function | eauto].
Qed.

Definition cons_cost t := match t with TStruct _ => 1 | TIface _ => 3 end.
Definition destr_cost u := match u with TStruct _ => 4 | TIface _ => 5 end.

Lemma cons_steps t u E v V :
  td_cons D t u E -> values t v V -> exists W, runs (cons_cost t) (App E V) W /\ values u v W.
Proof.
  intros [|i ? Hu] HV; [now apply cons_struct_steps|].
  inversion HV as [|? s ? U Ys HU HYs visible|]; subst; unfold cons_iface_iface.
  edestruct on_interface_steps as (rest & _ & Hrun); [exact HU | exact HYs|].
  eexists; split; [exact Hrun|]. clear Hrun; rewrite subst_tagged; eapply red_rel_iface; [exact HU| |assumption].
  induction Hu as [|R ? HR%position_found]; constructor; auto. simpl; eauto using slots_nth.
Qed.

Lemma destr_steps o t u E v V :
  td_destr D t u E -> values t v V -> asserted o = Some u ->
  (FG.step D (Node o [v]) v /\ exists W, runs (destr_cost u) (App E V) W /\ values u v W) \/
  (FG.panic D (Node o [v]) /\ exists W, runs 3 (App E V) W /\ TL.panic W).
Proof.
  intros HE HV Ho; pose proof (source_value _ _ _ _ _ HV).
  destruct HE as [i r _ | i u]; inversion HV as [|? s ? U Ys HU HYs visible|]; subst;
    unfold destr_iface_struct, destr_iface_iface;
    match goal with |- context [on_interface D i ?B] =>
      destruct (on_interface_steps i _ _ _ _ B HU HYs) as (rest & Hclosed & Hrun)
    end;
    destruct (values_data _ _ _ _ _ HU) as (<- & ? & X & [] & ->).
  - destruct (N.eq_dec (own v) r) as [<-|]; [left | right]; split.
    + eauto using fg_redex, fg_assert_any, sub_refl.
    + eexists; split; [|exact HU]. eapply (steps_trans _ 3 1); [exact Hrun | apply steps_one].
      apply (case_in Phi _ _ [X] [(Named (TStruct (own v)), 1, rebuilt (own v))] (rebuilt (own v)) Hclosed);
        auto using clause_first.
    + eapply fg_panic_any; eauto. now inversion 1.
    + eexists; split; [exact Hrun|].
      apply (panic_in (App (Con (Named (TStruct (own v)))) X :: Ys ++ rest) (Named (TStruct (own v))) [X]
        [(Named (TStruct r), 1, rebuilt r)]); auto.
      cbn [clause]; destruct con_eq_dec; congruence.
  - pose proof (clause_of_implementer (fun s => App (cons_struct_iface D s u) (rebuilt s)) (own v)
      (implementers D u)) as Hclause.
    assert (implements : In (own v) (implementers D u) <-> subtype D (TStruct (own v)) (TIface u)).
    { unfold implementers; rewrite filter_In, in_names, subtypeb_spec; intuition lia. }
    destruct in_dec as [Hsub|Hsub]; rewrite implements in Hsub; [left | right]; split.
    + eauto using fg_redex, fg_assert_any.
    + inversion Hsub as [|? ? Hu]; subst; destruct (cons_struct_steps _ _ _ _ Hu visible HU) as (W & HW & ?).
      exists W; split; auto. eapply (steps_trans _ 3 2); [exact Hrun | eapply steps_more].
      * exact (case_in Phi _ _ [X] _ _ Hclosed ltac:(auto) Hclause).
      * cbn [TL.subst]; now rewrite closed_cons_struct_iface.
    + eauto using fg_panic_any.
    + eexists; split; [exact Hrun|].
      apply (panic_in (App (Con (Named (TStruct (own v)))) X :: Ys ++ rest) (Named (TStruct (own v))) [X]); auto.
Qed.

End Operations.
