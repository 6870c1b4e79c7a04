(** The exact steps of the paper's pieces on related values, for the cost table. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Coercions Expressions Programs Translate Values.
From Featherstep.Facts Require Import Lists ReductionFacts FGFacts TLFacts.
From Featherstep.Facts Require ValueFacts.
From Featherstep.Translation Require TranslateFacts Operations.
From Featherstep.Paper Require Import PaperRelation PaperTranslation.
Import ListNotations.

Lemma subst_unpack Vs t n E B :
  subst 0 Vs (unpack t n E B) = unpack t n (subst 0 Vs E) (subst (n + 1) Vs B).
Proof. reflexivity. Qed.

Lemma closed_cons_struct_iface D s u : closed (cons_struct_iface D s u).
Proof. rewrite <- same_cons_struct; apply Operations.closed_cons_struct_iface. Qed.

Lemma closed_cons D t u E : td_cons D t u E -> closed_value E.
Proof. now intros ?%same_cons%Operations.closed_cons. Qed.

Lemma closed_destr D t u E : td_destr D t u E -> closed_value E.
Proof. now intros ?%same_destr%Operations.closed_destr. Qed.

Section Values.
Variables (D : decls) (entry : method -> TL.exp -> Prop).
Notation slot := (slot D entry).
Notation values := (values D entry).
Notation all_related := (all_related D entry).
Notation red_rel_vb := (red_rel_vb D entry).
Let one := fun t v V => proj1 (same_values D entry (fun M _ => entry M) (fun _ _ _ => iff_refl _) t v V).
Let all := fun ts vs Vs => proj1 (same_lists D entry (fun M _ => entry M) (fun _ _ _ => iff_refl _) ts vs Vs).

Lemma source_value t v V : values t v V -> FG.value v.
Proof. now intros ?%one%ValueFacts.source_value. Qed.

Lemma target_closed_value t v V : values t v V -> closed_value V.
Proof. now intros ?%one%ValueFacts.target_closed_value. Qed.

Lemma target_value t v V : values t v V -> TL.value V.
Proof. now intros []%target_closed_value. Qed.

Lemma source_values ts vs Vs : all_related ts vs Vs -> Forall FG.value vs.
Proof. now intros ?%all%ValueFacts.source_values. Qed.

Lemma target_values ts vs Vs : all_related ts vs Vs -> Forall closed_value Vs.
Proof. now intros ?%all%ValueFacts.target_values. Qed.

Lemma related_length ts vs Vs : all_related ts vs Vs -> length Vs = length ts.
Proof. now intros ?%all%ValueFacts.related_length. Qed.

Lemma slots_closed s Rs Ys : Forall2 (slot s) Rs Ys -> Forall closed_value Ys.
Proof. induction 1 as [|? ? ? ? [[] _]]; auto. Qed.

Lemma values_data s v V : values (TStruct s) v V ->
  own v = s /\ s < length (structs D) /\ exists U, closed_value U /\ V = App (Con (Named (TStruct s))) U.
Proof.
  inversion 1 as [? ? ? ? Hs%FGFacts.declaration_nth ?%target_values| |c [[]%FGFacts.scalar_declared _]%andb_prop]; subst.
  - repeat split; [apply nth_error_Some; congruence | unfold tagged; eauto using closed_value_tuple].
  - repeat split; auto. exists (Lit c); repeat split; constructor.
Qed.

Lemma values_struct s ts v V : declaration D s = Some ts -> values (TStruct s) v V ->
  exists vs Vs, v = Struct s vs /\ V = tagged (TStruct s) Vs /\ all_related ts vs Vs.
Proof.
  intros Hs; inversion 1 as [? us| |c ?%FGFacts.allowed_no_struct]; subst; [|congruence].
  replace ts with us by congruence; eauto.
Qed.

Lemma related_nth ts vs Vs f t : all_related ts vs Vs -> nth_error ts f = Some t ->
  exists v V, nth_error vs f = Some v /\ nth_error Vs f = Some V /\ values t v V.
Proof.
  intros H; revert f; induction H; intros [|f]; simpl; auto; try easy. intros [= <-]; eauto.
Qed.

Lemma slots_length s Rs Ys : Forall2 (slot s) Rs Ys -> length Ys = length Rs.
Proof. induction 1; simpl; auto. Qed.

Lemma slots_nth s Rs Ys j R rest :
  Forall2 (slot s) Rs Ys -> nth_error Rs j = Some R -> slot s R (nth j (Ys ++ rest) unbound).
Proof. intros H; revert j; induction H; intros [|j]; simpl; auto; congruence. Qed.

Lemma vb_shift G vs Vs Us n :
  red_rel_vb G vs Vs -> Forall closed Us -> length Us = n -> red_rel_vb (shift n G) vs (Us ++ Vs).
Proof.
  intros [? HG] ? <-; split; [now apply Forall_app|]. intros x t i; unfold shift.
  rewrite nth_error_map; destruct (nth_error G x) as [[]|] eqn:?; intros [= <- <-].
  rewrite app_nth2_plus; auto.
Qed.

Lemma vb_method M v V vs Vs :
  values (TStruct (receiver M)) v V -> all_related (params (signature M)) vs Vs ->
  red_rel_vb (method_env M) (v :: vs) (Vs ++ [tuple Vs; V]).
Proof.
  intros HV HVs; split.
  { apply all_closed, Forall_app; split; [|constructor; [|constructor]];
      eauto using target_values, closed_value_tuple, target_closed_value. }
  intros [|x] t i; simpl.
  - intros [= <- <-]; unfold arity; rewrite <- (related_length _ _ _ HVs), <- Nat.add_1_r.
    now rewrite app_nth2_plus.
  - assert (found : forall ts x from, nth_error (numbered from ts) x = Some (t, i) ->
      i = from + x /\ nth_error ts x = Some t).
    { induction ts; intros [|y] from; simpl; try easy; [intros [= -> ->]; auto|].
      intros [-> ?]%IHts; split; auto; lia. }
    intros [-> Hx]%found; destruct (related_nth _ _ _ _ _ HVs Hx) as (w & W & Hw & HW & ?).
    rewrite app_nth1 by (apply nth_error_Some; simpl; congruence).
    simpl; now rewrite (nth_error_nth _ _ _ Hw), (nth_error_nth _ _ _ HW).
Qed.

End Values.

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
  split; [apply ValueFacts.method_is_function | eauto].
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
  induction Hu as [|R ? HR%TranslateFacts.position_found]; constructor; auto. simpl; eauto using slots_nth.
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
  - pose proof (Operations.clause_of_struct (fun _ => 1) (fun s => App (cons_struct_iface D s u) (rebuilt s)) (own v)
      (implementers D u)) as Hclause.
    destruct in_dec as [Hsub|Hsub]; rewrite Operations.in_implementers in Hsub by assumption; [left | right]; split.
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
