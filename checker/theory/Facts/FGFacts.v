(** Facts about FG's reduction, Lemma 4 among them. *)

From Coq Require Import List Arith Bool Lia Classical_Prop.
From Featherstep.Spec Require Import Reduction FG Typing.
From Featherstep.Facts Require Import ReductionFacts Lists ScalarFacts.
Import ListNotations.

Lemma exp_induction (P : exp -> Prop) :
  (forall x, P (Var x)) -> (forall o es, Forall P es -> P (Node o es)) -> forall e, P e.
Proof.
  intros HV HN; fix IH 1; intros [x | o es]; [apply HV | apply HN].
  induction es; constructor; [apply IH | assumption].
Qed.

Definition branches o := match o with OLet _ _ _ rest => [rest] | OIf _ _ a b => [a; b] | _ => [] end.

(** The same, through code that waits. *)
Lemma code_induction (P : exp -> Prop) :
  (forall x, P (Var x)) -> (forall o es, Forall P (branches o) -> Forall P es -> P (Node o es)) -> forall e, P e.
Proof.
  intros HV HN; fix IH 1; intros [x | o es]; [apply HV | apply HN].
  - destruct o; repeat (constructor; [apply IH|]); constructor.
  - induction es; constructor; [apply IH | assumption].
Qed.

Lemma same_value_eq v : value v -> forall w, same_value v w = true <-> v = w.
Proof.
  induction v as [|o vs IH] using exp_induction; inversion 1 as [s ? Hvs | c]; subst; intros [|[] ws]; try easy; simpl.
  - assert (all : all2 same_value vs ws = true <-> vs = ws).
    { clear H; revert ws; induction Hvs as [|v vs Hv _ rest]; intros [|w ws]; try easy. inversion IH as [|? ? first others].
      simpl; rewrite andb_true_iff, (first Hv), (rest others); intuition congruence. }
    rewrite andb_true_iff, N.eqb_eq, all; intuition congruence.
  - destruct ws; [rewrite same_literal_eq; split; congruence | easy].
Qed.

Lemma operand_of_values vs e es : Forall value (vs ++ e :: es) -> value e.
Proof. intros H; now apply Forall_elt in H. Qed.

Lemma operand_is_value o vs e es : value (Node o (vs ++ e :: es)) -> value e.
Proof. inversion 1; [eauto using operand_of_values | now destruct vs]. Qed.

Lemma first_operand_unique vs e es us d ds :
  vs ++ e :: es = us ++ d :: ds -> Forall value vs -> Forall value us -> ~ value e -> ~ value d ->
  vs = us /\ e = d /\ es = ds.
Proof.
  intros Heq Hvs; revert us Heq; induction Hvs; intros us Heq Hus He Hd;
    destruct Hus; injection Heq; intros Hrest ?; subst; try tauto.
  destruct (IHHvs _ Hrest) as (-> & ? & ?); auto.
Qed.

Section Facts.
Variable D : decls.
Notation subtypeb := (subtypeb D).

Lemma subtypeb_spec t u : subtypeb t u = true <-> subtype D t u.
Proof.
  unfold Typing.subtypeb; destruct (type_eq_dec t u) as [->|]; [split; auto using sub_refl|]; split.
  - destruct u; [easy|]; rewrite andb_true_iff, negb_true_iff, forallb_forall; intros [H ?].
    apply sub_iface; [apply Forall_forall | assumption]. intros R HR; specialize (H R HR); now destruct spec_eq_dec.
  - inversion 1 as [|? i Hall visible]; subst; [congruence|]. rewrite visible; clear H; rename Hall into H.
    rewrite Forall_forall in H; rewrite andb_true_r; apply forallb_forall.
    intros R HR; specialize (H R HR); now destruct spec_eq_dec.
Qed.

Lemma subtype_trans t u r : subtype D t u -> subtype D u r -> subtype D t r.
Proof.
  intros [|? i Hi ?] Hr; auto. inversion Hr as [|? j Hj]; subst; constructor; auto.
  rewrite Forall_forall in *; intros R []%Hj%find_some; auto.
Qed.

Lemma declaration_nth s ts : declaration D s = Some ts -> nth_error (structs D) s = Some ts.
Proof. unfold declaration; now destruct is_scalar. Qed.

Lemma declaration_fields s ts : declaration D s = Some ts -> fields D s = ts.
Proof. intros ?%declaration_nth; now apply nth_error_nth. Qed.

Lemma allowed_no_struct c : is_allowed D c = true -> declaration D (kind c) = None.
Proof. unfold declaration; now intros [-> _]%andb_prop. Qed.

Lemma scalar_declared s : is_scalar D s = true -> s < 3 /\ s < length (structs D).
Proof. intros [[_ ?%N.ltb_lt]%andb_prop three]%andb_prop; destruct (structs D) as [|? [|? []]]; try easy; simpl; lia. Qed.

Lemma other_allowed s c : is_scalar D s = true -> in_range c = true -> is_allowed D c = true.
Proof. unfold is_allowed, is_scalar; intros [[-> _]%andb_prop ->]%andb_prop ->; now destruct c. Qed.

Lemma fg_call_value v m vs M : value v -> Forall value vs -> lookup D m (own v) = Some M ->
  step D (Call v m vs) (subst (v :: vs) (body M)).
Proof. intros []; auto using fg_redex, fg_call, fg_call_scalar. Qed.

Lemma lookup_some m s M :
  lookup D m s = Some M -> In M (methods D) /\ receiver M = s /\ name (signature M) = m.
Proof.
  intros H; apply find_some in H as [? H].
  now rewrite andb_true_iff, !N.eqb_eq in H.
Qed.

Lemma has_struct s R :
  has D (TStruct s) R <-> exists M, lookup D (name R) s = Some M /\ signature M = R.
Proof.
  unfold has; simpl; destruct lookup; simpl; split; try intros (? & ? & ?); try congruence.
  intros [= ?]; eauto.
Qed.

Lemma spec_of_name t m R : spec_of D t m = Some R -> name R = m.
Proof.
  destruct t; simpl; intros H.
  - destruct lookup eqn:E; inversion H; now apply lookup_some in E.
  - now apply find_some in H as [_ ?%N.eqb_eq].
Qed.

Lemma contract_values o es r : contract D (Node o es) r -> Forall value es.
Proof. inversion 1; repeat constructor; auto. Qed.

Lemma step_not_value e e' : step D e e' -> ~ value e.
Proof.
  induction 1 as [? ? []|]; intros Hv; try now inversion Hv; subst. exact (IHstep (operand_is_value _ _ _ _ Hv)).
Qed.

Lemma panic_not_value e : panic D e -> ~ value e.
Proof. induction 1; intros Hv; try now inversion Hv; subst. exact (IHpanic (operand_is_value _ _ _ _ Hv)). Qed.

Lemma writes_not_value b e e' : writes b e e' -> ~ value e.
Proof. induction 1; intros Hv; [inversion Hv | exact (IHwrites (operand_is_value _ _ _ _ Hv))]. Qed.

Lemma value_normal v : value v -> normal (step D) v.
Proof. intros Hv e H; exact (step_not_value _ _ H Hv). Qed.

Lemma step_inside o vs e es r :
  step D (Node o (vs ++ e :: es)) r -> Forall value vs -> ~ value e ->
  exists e', step D e e' /\ r = Node o (vs ++ e' :: es).
Proof.
  inversion 1 as [? ? Hc | ? us d d' ds Hus Hd [Ho Heq]]; subst; intros Hvs He.
  - destruct He; eauto using operand_of_values, contract_values.
  - destruct (first_operand_unique _ _ _ _ _ _ Heq) as (-> & -> & ->); eauto using step_not_value.
Qed.

Lemma step_here o vs r : step D (Node o vs) r -> Forall value vs -> contract D (Node o vs) r.
Proof.
  inversion 1; subst; auto. intros ?%operand_of_values; edestruct step_not_value; eauto.
Qed.

(** Lemma 4. *)
Lemma deterministic e a b : step D e a -> step D e b -> a = b.
Proof.
  intros H; revert b; induction H as [e a H|]; intros b Hb.
  - destruct e; [inversion H|]. apply step_here in Hb; [|eauto using contract_values].
    inversion H; subst; inversion Hb; subst; try easy; congruence.
  - apply step_inside in Hb as (? & ?%IHstep & ->); eauto using step_not_value; congruence.
Qed.

Lemma panic_normal e : panic D e -> normal (step D) e.
Proof.
  induction 1; intros r Hr.
  - apply step_here in Hr; [inversion Hr; subst; simpl in *; congruence | repeat constructor; auto].
  - apply step_inside in Hr as (? & Hr & _); auto using panic_not_value. eapply IHpanic, Hr.
  - apply step_here in Hr; [|now repeat constructor]. inversion Hr; subst; simpl in *; congruence.
  - apply step_here in Hr; [|assumption]. inversion Hr; subst; simpl in *; congruence.
Qed.

Lemma writes_normal b e e' : writes b e e' -> normal (step D) e.
Proof.
  induction 1; intros r Hr.
  - apply step_here in Hr; [|assumption]. inversion Hr; subst; simpl in *; congruence.
  - apply step_inside in Hr as (? & Hr & _); eauto using writes_not_value. eapply IHwrites, Hr.
Qed.

Lemma writes_deterministic b c e x y : writes b e x -> writes c e y -> b = c /\ x = y.
Proof.
  intros H; revert y; induction H as [|o vs e x es Hvs He IH]; intros y Hy.
  all: inversion Hy as [? ? ? ? all | ? us d y' ds Hus Hd [Ho Heq]]; subst.
  - split; congruence.
  - now destruct (writes_not_value _ _ _ Hd); eapply operand_of_values; eauto.
  - now destruct (writes_not_value _ _ _ He); eapply operand_of_values; eauto.
  - destruct (first_operand_unique _ _ _ _ _ _ Heq) as (-> & -> & ->); eauto using writes_not_value.
    now destruct (IH _ Hd) as [<- <-].
Qed.

Lemma writes_not_panic b e e' : writes b e e' -> ~ panic D e.
Proof.
  induction 1 as [|o vs e x es Hvs He IH]; intros Hp.
  - inversion Hp as [|? ? ? ? ? inner| |]; subst; [|easy | congruence].
    eapply panic_not_value, operand_of_values; eauto.
  - pose proof (writes_not_value _ _ _ He) as busy; remember (vs ++ e :: es) as all eqn:Heq.
    inversion Hp; subst all || idtac.
    all: try (apply busy, (operand_of_values vs e es); match goal with same : _ = _ ++ _ |- _ => rewrite <- same end; now repeat constructor).
    + match goal with same : _ ++ _ = _ |- _ => destruct (first_operand_unique _ _ _ _ _ _ same) as (_ & <- & _) end; auto using panic_not_value.
    + eapply busy, operand_of_values; eassumption.
Qed.

(** What the proofs need of an evaluation context. *)
Definition context K := lifts (step D) K /\ (forall e, panic D e -> panic D (K e)) /\ forall b, lifts (writes b) K.

(** [K] evaluates a list from left to right. *)
Definition list_context (K : list exp -> exp) :=
  forall vs es, Forall value vs -> context (fun e => K (vs ++ e :: es)).

Lemma node_context o : list_context (Node o).
Proof. repeat split; repeat intro; auto using fg_context, fg_panic_context, fg_write_context. Qed.

Lemma identity_context : context (fun e => e).
Proof. now repeat split; repeat intro. Qed.

Lemma first_context o es : context (fun e => Node o (e :: es)).
Proof. now apply (node_context o []). Qed.

Lemma rest_context K v : list_context K -> value v -> list_context (fun es => K (v :: es)).
Proof. intros H ? vs es ?; apply (H (v :: vs)); auto. Qed.

Lemma operands_after K vs : list_context K -> Forall value vs -> list_context (fun es => K (vs ++ es)).
Proof. intros HK Hvs; revert K HK; induction Hvs as [|v vs ? _ IH]; intros K HK; [exact HK | now apply (IH (fun es => K (v :: es))), rest_context]. Qed.

Lemma operands_before K ds : list_context K -> list_context (fun es => K (es ++ ds)).
Proof. intros H vs es (? & ? & ?)%(H vs (es ++ ds)); unfold context, lifts in *; repeat split; intros; rewrite <- !app_assoc in *; simpl; auto. Qed.

Lemma context_compose K L : context K -> context L -> context (fun e => K (L e)).
Proof. unfold context, lifts; intros (? & ? & ?) (? & ? & ?); auto 7. Qed.

(** If the whole reaches a value, so does the operand whose turn it is. *)
Lemma operand_finishes n o vs e es w :
  steps (step D) n (Node o (vs ++ e :: es)) w -> value w -> Forall value vs ->
  exists m v, m <= n /\ steps (step D) m e v /\ value v.
Proof.
  intros H Hw Hvs; revert e H; induction n; intros e H;
    (destruct (classic (value e)) as [|He]; [exists 0, e; auto using steps_zero with arith|]);
    inversion H as [|? ? ? ? Hs Hrest]; subst.
  - destruct He; eapply operand_is_value, Hw.
  - apply step_inside in Hs as (e' & ? & ->); auto.
    destruct (IHn _ Hrest) as (m & v & ? & ? & ?); exists (S m), v; eauto using steps_more with arith.
Qed.

End Facts.
