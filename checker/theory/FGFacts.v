(** Facts about FG's reduction, Lemma 4 among them. *)

From Coq Require Import List Arith Bool Lia Classical_Prop.
From Featherstep Require Import Reduction FG.
Import ListNotations.

Lemma exp_induction (P : exp -> Prop) :
  (forall x, P (Var x)) -> (forall o es, Forall P es -> P (Node o es)) -> forall e, P e.
Proof.
  intros HV HN; fix IH 1; intros [x | o es]; [apply HV | apply HN].
  induction es; constructor; [apply IH | assumption].
Qed.

Lemma subst_subst us vs e : subst us (subst vs e) = subst (map (subst us) vs) e.
Proof.
  induction e using exp_induction; simpl.
  - symmetry; exact (map_nth (subst us) vs unbound x).
  - f_equal; rewrite map_map; now apply map_ext_Forall.
Qed.

Definition type_eq_dec (t u : type) : {t = u} + {t <> u}.
Proof. repeat decide equality. Defined.

Definition spec_eq_dec (R R' : option spec) : {R = R'} + {R <> R'}.
Proof. repeat decide equality. Defined.

Lemma operand_of_values vs e es : Forall value (vs ++ e :: es) -> value e.
Proof. intros H; now apply Forall_elt in H. Qed.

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

Definition subtypeb t u :=
  if type_eq_dec t u then true else
  match u with
  | TIface i =>
      forallb (fun R => if spec_eq_dec (spec_of D t (name R)) (Some R) then true else false)
        (dictionary D i)
  | TStruct _ => false
  end.

Lemma subtypeb_spec t u : subtypeb t u = true <-> subtype D t u.
Proof.
  unfold subtypeb; destruct (type_eq_dec t u) as [->|]; [split; auto using sub_refl|]; split.
  - destruct u; [easy|]; rewrite forallb_forall; intros H; apply sub_iface, Forall_forall.
    intros R HR; specialize (H R HR); now destruct spec_eq_dec.
  - inversion 1 as [|? i Hall]; subst; [congruence|]. clear H; rename Hall into H.
    rewrite Forall_forall in H; apply forallb_forall.
    intros R HR; specialize (H R HR); now destruct spec_eq_dec.
Qed.

Lemma lookup_some m s M :
  lookup D m s = Some M -> In M (methods D) /\ receiver M = s /\ name (signature M) = m.
Proof.
  intros H; apply find_some in H as [? H].
  now rewrite andb_true_iff, !Nat.eqb_eq in H.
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
  - now apply find_some in H as [_ ?%Nat.eqb_eq].
Qed.

Lemma contract_values o es r : contract D (Node o es) r -> Forall value es.
Proof. inversion 1; repeat constructor; auto. Qed.

Lemma step_not_value e e' : step D e e' -> ~ value e.
Proof.
  induction 1 as [? ? []|]; inversion 1; subst; eauto using operand_of_values.
Qed.

Lemma panic_not_value e : panic D e -> ~ value e.
Proof. induction 1; inversion 1; subst; eauto using operand_of_values. Qed.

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
    inversion H; subst; inversion Hb; congruence.
  - apply step_inside in Hb as (? & ?%IHstep & ->); eauto using step_not_value; congruence.
Qed.

Lemma panic_normal e : panic D e -> normal (step D) e.
Proof.
  induction 1; intros r Hr.
  - apply step_here in Hr; [now inversion Hr | repeat constructor; auto].
  - apply step_inside in Hr as (? & Hr & _); auto using panic_not_value. eapply IHpanic, Hr.
Qed.

(** What the proofs need of an evaluation context. *)
Definition context K := lifts (step D) K /\ forall e, panic D e -> panic D (K e).

(** [K] evaluates a list from left to right. *)
Definition list_context (K : list exp -> exp) :=
  forall vs es, Forall value vs -> context (fun e => K (vs ++ e :: es)).

Lemma node_context o : list_context (Node o).
Proof. split; [intros ? ? ?; now apply fg_context | intros; now apply fg_panic_context]. Qed.

Lemma first_context o es : context (fun e => Node o (e :: es)).
Proof. now apply (node_context o []). Qed.

Lemma rest_context K v : list_context K -> value v -> list_context (fun es => K (v :: es)).
Proof. intros H ? vs es ?; apply (H (v :: vs)); auto. Qed.

Lemma context_compose K L : context K -> context L -> context (fun e => K (L e)).
Proof. intros [HK ?] [HL ?]; split; auto. intros ? ? ?; now apply HK, HL. Qed.

(** If the whole reaches a value, so does the operand whose turn it is. *)
Lemma operand_finishes n o vs e es w :
  steps (step D) n (Node o (vs ++ e :: es)) w -> value w -> Forall value vs ->
  exists m v, m <= n /\ steps (step D) m e v /\ value v.
Proof.
  intros H Hw Hvs; revert e H; induction n; intros e H;
    (destruct (classic (value e)) as [|He]; [exists 0, e; auto using steps_zero with arith|]);
    inversion H as [|? ? ? ? Hs Hrest]; subst.
  - inversion Hw; destruct He; eauto using operand_of_values.
  - apply step_inside in Hs as (e' & ? & ->); auto.
    destruct (IHn _ Hrest) as (m & v & ? & ? & ?); exists (S m), v; eauto using steps_more with arith.
Qed.

End Facts.
