(** The functions of Symbolic.v on scalars compute as the primitives do. *)

From Coq Require Import List Arith ZArith Bool Lia.
From Featherstep.Spec Require Import TL FG Typing Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ScalarFacts FGFacts TypingFacts ValueFacts Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbolic.
From Featherstep.Soundness Require Import Invariant Safety SymbolicValues.
Import ListNotations.

Notation literals := (map (fun c => Literal c)).

Lemma formula_induction (P : formula -> Prop) :
  (forall f, match f with FOp _ fs => Forall P fs | _ => True end -> P f) -> forall f, P f.
Proof. intros H; fix IH 1; intros f; apply H; destruct f as [| |? fs]; try exact I. induction fs; constructor; [apply IH | assumption]. Qed.

Lemma literal_in_literal w c : literal_in w = Some c -> w = Literal c.
Proof. destruct w as [|[] []]; try easy. now intros [= ->]. Qed.

Lemma primitive_calculates p cs c : primitive p (literals cs) = Gives c -> calculate p cs = Some c.
Proof.
  destruct cs as [|a [|b [|]]]; try now destruct p.
  - destruct p, a; cbn; try congruence. destruct nth_error; congruence.
  - destruct p, a, b as [[]| |]; cbn; congruence.
Qed.

Lemma scalar_operands p ws : is_equality p = false -> primitive p ws <> Undefined -> exists cs, ws = literals cs.
Proof.
  unfold primitive, operate; destruct ws as [|x [|y [|]]]; cbn [map]; [now exists []|..].
  - destruct literal_in as [a|] eqn:Hx; [apply literal_in_literal in Hx as ->; now exists [a] | now destruct p].
  - destruct (literal_in x) as [a|] eqn:Hx, (literal_in y) as [b|] eqn:Hy; try now destruct p.
    apply literal_in_literal in Hx as ->, Hy as ->; now exists [a; b].
  - now destruct p, (literal_in x), (literal_in y).
Qed.

Lemma same_value_comm x y : value x -> value y -> same_value y x = same_value x y.
Proof. intros Hx Hy; apply eq_true_iff_eq; rewrite !same_value_eq by assumption; split; congruence. Qed.

Section Scalars.
Variables (T : theory) (W : world) (F : facts).
Hypotheses (checked : sound_theory T) (facts : true_facts T W F).
Notation D := (source T).
Notation means := (means T W).
Notation is_true v b := (means v (Literal (LBool b))).

Let known_literal := literal_sound T W F facts.

Lemma negation_sound v b : is_true v b -> is_true (negation F v) (negb b).
Proof.
  intros H; pose proof (means_allowed _ _ _ _ H) as allowed; unfold negation.
  destruct literal_of eqn:known; [injection (known_literal _ _ _ H known) as <-; now constructor|].
  destruct (positive_sound _ _ _ _ H) as (x & ? & sign), (positive v) as [u []]; simpl in sign.
  - apply (means_computed _ _ _ _ [Literal (LBool b)] (LBool _)); auto.
  - destruct sign as (? & -> & [= ->]); now rewrite negb_involutive.
Qed.

Lemma ordered_sound p a b x y c : means a x -> means b y -> primitive p [x; y] = Gives c -> primitive p [y; x] = Gives c ->
  is_allowed D c = true -> means (Computed p (ordered a b) (kind c)) (Literal c).
Proof. unfold ordered; destruct is_after; intros; [apply (means_computed _ _ _ _ [y; x]) | apply (means_computed _ _ _ _ [x; y])]; auto. Qed.

Lemma equation_sound a b x y : is_allowed D (LBool true) = true -> means a x -> means b y -> is_true (equation a b) (same_value x y).
Proof.
  intros allowed Hx Hy; pose proof (means_value _ _ _ _ Hx); pose proof (means_value _ _ _ _ Hy).
  unfold equation; destruct same_term eqn:same.
  - apply same_term_eq in same as <-. rewrite (proj2 (same_value_eq x H y)); eauto using means_unique, means_scalar.
  - apply (ordered_sound _ _ _ x y (LBool _)); auto. cbn; now rewrite same_value_comm.
Qed.

Lemma respelled_sound p vs ws c : Forall2 means vs ws -> primitive p ws = Gives c -> is_allowed D c = true ->
  means (respelled F p vs (kind c)) (Literal c).
Proof.
  intros Hws Hc allowed; pose proof (means_computed _ _ _ _ _ _ Hws Hc allowed) as plain.
  destruct (is_equality p) eqn:equality.
  { destruct p; try easy; destruct Hws as [|a x ? ? ? [|b y ? ? ? []]]; try exact plain; injection Hc as <-.
    all: cbn [respelled]; auto using negation_sound, equation_sound. }
  destruct (scalar_operands p ws) as [cs ->]; [assumption | congruence|]. apply primitive_calculates in Hc.
  destruct cs as [|x [|y [|]]]; simpl in Hws; [now destruct p | | | now destruct p, x, y].
  - inversion Hws as [|? ? ? ? ? none]; invert none. destruct p, x; try exact plain; try easy.
    injection Hc as <-; now apply negation_sound.
  - inversion Hws as [|a ? ? ? Hx rest]; inversion rest as [|b ? ? ? Hy none]; invert none; subst.
    destruct p; try exact plain; try easy; destruct x as [m|m|], y as [n|n|]; try discriminate Hc; injection Hc as <-; try exact plain.
    all: cbn [respelled kind]; try apply negation_sound.
    1, 2: apply (ordered_sound _ _ _ _ _ (LInt _) Hx Hy); auto; cbn; do 3 f_equal; lia.
    all: eapply (means_computed _ _ _ _ [_; _] (LBool _)); eauto.
Qed.

Lemma kind_sound p vs ws s : Forall2 means vs ws -> kind_of T F p vs = Some s ->
  match primitive p ws with
  | Gives c => kind c = s /\ is_allowed D c = true
  | Fails => p = PDiv \/ p = PRem
  | Writes _ _ => exists i, p = PPrint i
  | Undefined => False
  end.
Proof.
  unfold kind_of; intros Hws H; destruct (Nat.eqb_spec (length vs) (operands p)) as [size|]; [|easy].
  destruct (is_equality p) eqn:equality.
  { destruct is_scalar eqn:?; [injection H as <- | easy].
    destruct p; try easy; destruct Hws as [|? ? ? ? _ [|? ? ? ? _ []]]; try easy; split; eauto using other_allowed. }
  unfold scalar_kind in H; destruct struct_of as [k|]; [|easy]. destruct (is_scalar D k) eqn:Hk; [|easy].
  destruct forallb eqn:same; [|easy].
  assert (typed : Forall2 (has_type D) ws (repeat (TStruct k) (operands p))).
  { rewrite <- size; clear size; induction Hws as [|v w ? ? Hw]; constructor; apply andb_prop in same as [Hv ?]; auto.
    eapply is_struct_own in Hv as <-; eauto. eapply type_own, means_typed, Hw. }
  apply (primitive_typed _ (methods_typed _ checked) p _ (TStruct s)) in typed; [|unfold result_type; now rewrite equality, Hk, H].
  destruct primitive; try assumption; [|destruct typed as (? & ? & _); eauto].
  split; [exact (own_type _ _ _ typed) | now inversion typed].
Qed.

Lemma is_zero_sound v n : means v (Literal (LInt n)) -> is_true (is_zero F v) (n =? 0)%Z.
Proof.
  intros H; pose proof (means_allowed _ _ _ _ H) as [? _]%andb_prop; unfold is_zero; destruct literal_of eqn:known.
  - injection (known_literal _ _ _ H known) as <-; eauto using means_scalar, other_allowed.
  - apply (equation_sound _ _ (Literal (LInt n)) (Literal (LInt 0))); eauto using means_scalar, other_allowed.
Qed.

Definition has_meaning q := match q with WhichType v | Whether v => exists w, means v w end.

Lemma condition_means v w : means v w -> has_meaning (Whether (fst (positive v))).
Proof. intros (x & ? & _)%positive_sound; now exists x. Qed.

Definition true_verdict p ws verdict :=
  match verdict with
  | Yields v => exists c, primitive p ws = Gives c /\ means v (Literal c)
  | Panics => primitive p ws = Fails
  | Asks q => has_meaning q
  | Unclear => True
  end.

Lemma primitive_sound p vs ws : Forall2 means vs ws -> true_verdict p ws (primitive_on T F p vs).
Proof.
  intros Hws; unfold primitive_on; destruct kind_of as [s|] eqn:Hs; [apply (kind_sound _ _ _ _ Hws) in Hs | exact I].
  destruct each_some as [cs|] eqn:known.
  { replace (literals cs) with ws.
    - destruct (primitive p ws) eqn:?; simpl; try easy. destruct Hs; eauto using means_scalar.
    - apply each_some_pairs in known; clear Hs; revert cs known.
      induction Hws; intros ? known; invert known; simpl; f_equal; eauto using known_literal. }
  assert (total : p <> PDiv -> p <> PRem -> (forall i, p <> PPrint i) -> true_verdict p ws (Yields (respelled F p vs s))).
  { intros ? ? quiet; simpl; destruct (primitive p ws) eqn:?; [destruct Hs as [<- ?]; eauto using respelled_sound | tauto | | easy].
    destruct Hs as [? []%quiet]. }
  destruct p; try (apply total; easy); try exact I; clear total.
  all: match goal with |- true_verdict ?p _ _ =>
    destruct (scalar_operands p ws) as [cs ->]; [reflexivity | intros same; now rewrite same in Hs|] end.
  all: destruct cs as [|[m| |] [|[n| |] [|]]]; try easy.
  all: inversion Hws as [|a ? ? ? _ rest]; inversion rest as [|b ? ? ? Hb none]; invert none; subst; apply is_zero_sound in Hb.
  all: unfold decide; destruct (literal_of F (is_zero F b)) eqn:zero; [|eapply condition_means, Hb].
  all: injection (known_literal _ _ _ Hb zero) as <-; destruct n; [reflexivity|..]; destruct Hs as [<- ?].
  all: eexists; split; [reflexivity | eapply (means_computed _ _ _ _ _ (LInt _)); eauto].
Qed.

Lemma comparands_sound p n : is_equality p = true -> forall t a b x y, means a x -> means b y ->
  exists ws, Forall2 means (comparands T n F t a b) ws /\ primitive p ws = primitive p [x; y].
Proof.
  intros equality; induction n as [|n IH]; intros t a b x y Hx Hy; cbn [comparands]; [eauto|].
  destruct single_form, t as [s|]; eauto. untable; destruct (declaration D s) as [[|u []]|] eqn:Hs; eauto.
  destruct (if is_struct T F a s then _ else _) eqn:both; [succeeds | eauto].
  assert (single : forall v w, means v w -> is_struct T F v s = true -> exists z, w = Struct s [z] /\ means (field v s 0) z).
  { intros v w Hw own_type; destruct (type_own _ _ _ (means_typed _ _ _ _ Hw)) as [typed _].
    rewrite (is_struct_own _ checked _ _ facts _ _ _ Hw own_type) in typed; destruct (type_struct _ _ _ _ Hs typed) as (? & -> & one).
    inversion one as [|z ? ? ? _ none]; invert none; exists z; split; [|eapply field_sound]; eauto. }
  destruct (single _ _ Hx) as (z & -> & Hz), (single _ _ Hy) as (z' & -> & Hz'); try assumption.
  destruct (IH u _ _ _ _ Hz Hz') as (ws & ? & same); exists ws; split; [assumption|].
  rewrite same; destruct p; try easy; cbn; now rewrite N.eqb_refl, andb_true_r.
Qed.

Lemma primitive_at_sound p t vs ws : Forall2 means vs ws -> true_verdict p ws (primitive_at T F p t vs).
Proof.
  intros Hws; pose proof (primitive_sound p _ _ Hws) as plain; unfold primitive_at; destruct is_equality eqn:equality; [|assumption].
  destruct Hws as [|a x ? ? Hx [|b y ? ? Hy []]]; try assumption.
  destruct (comparands_sound p (depth T) equality t _ _ _ _ Hx Hy) as (us & Hus & same); unfold true_verdict; rewrite <- same.
  apply primitive_sound; clear same; induction Hus; constructor; auto using plainest_sound.
Qed.

Lemma at_path_sound fs : forall v w u, means v w -> at_path T F v fs = Some u -> exists x, value_at w fs = Some x /\ means u x.
Proof.
  induction fs as [|f fs IH]; simpl; intros v w u Hw H; succeeds; eauto.
  destruct (means_field _ checked _ _ facts _ _ _ _ _ _ Hw Heqo Heqo0 Heqo1) as (ws & x & -> & Hx).
  rewrite Hx; eapply IH, H; eapply field_sound; eassumption.
Qed.

Lemma formula_sound vs ws f : Forall2 means vs ws -> forall v, formula_term T F vs f = Some v ->
  exists c, formula_value ws f = Some (Literal c) /\ means v (Literal c).
Proof.
  intros Hws; induction f as [[x fs|c|p fs] IH] using formula_induction; simpl; intros v H; succeeds.
  - destruct (pairs_left _ _ _ _ _ Hws Heqo) as (w & -> & Hw), (at_path_sound _ _ _ _ Hw Heqo0) as (u & -> & Hu).
    destruct (means_scalar_kind _ checked _ _ facts _ _ _ Hu Heqo1) as (c & -> & _); eauto.
  - eauto using means_scalar.
  - assert (exists us, each_some (formula_value ws) fs = Some us /\ Forall2 means l us) as (us & -> & Hus%(primitive_sound p)).
    { apply each_some_pairs in Heqo; clear Heqv0; induction Heqo as [|? ? ? ? Hf _ rest]; [now exists []|].
      destruct (Forall_inv IH _ Hf) as (c & Hc & ?), (rest (Forall_inv_tail IH)) as (us & Hus & ?). simpl; rewrite Hc, Hus; eauto. }
    rewrite Heqv0 in Hus; destruct Hus as (c & -> & ?); eauto.
Qed.

Lemma promise_sound h t g vs ws v w u r : Forall2 means vs ws -> means v w -> promise T F t g vs v = Some (u, r) ->
  exists x, means u x /\ forall k V, values (forms T) D (entry_at (forms T) D (target T) h k) r x V <-> promised T h t g ws k w V.
Proof.
  unfold promise; intros Hws Hw H; succeeds; [now exists w|].
  apply (formula_sound _ (ws ++ [w])) in Heqo as (c & Hc & Hu); auto using Forall2_app.
  pose proof (means_allowed _ _ _ _ Hu) as allowed; eapply struct_of_own in Heqo0 as <-; eauto.
  exists (Literal c); split; auto; intros k V; simpl; rewrite Hc; split.
  - intros (? & [= <-] & -> & _)%values_scalar; [eauto using is_of_type_sound | now apply andb_prop in allowed].
  - intros (_ & ? & [= <-] & ->); now constructor.
Qed.

End Scalars.
