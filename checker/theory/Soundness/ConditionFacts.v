(** A valid condition is true of every instance of its case. So the checker's proofs hold. *)

From Coq Require Import List ZArith Bool.
From Featherstep.Spec Require Import FG Repaired.
From Featherstep.Facts Require Import Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbolic Rules Conditions Checker.
From Featherstep.Soundness Require Import Followed Invariant SymbolicValues SymbolicScalars Soundness.
Import ListNotations.

Section Meaning.
Variables (T : theory) (W : world) (F : facts).
Hypotheses (checked : sound_theory T) (facts : true_facts T W F).

Fixpoint meaning v :=
  match v with
  | Unknown x _ => match nth_error W x with Some (w, _) => w | None => unbound end
  | Part v _ f => match meaning v with Node _ ws => nth f ws unbound | w => w end
  | Built s vs => Struct s (map meaning vs)
  | Scalar c => Literal c
  | Computed p vs _ => match primitive p (map meaning vs) with Gives c => Literal c | _ => unbound end
  end.

Lemma means_meaning v : forall w, means T W v w -> meaning v = w.
Proof.
  assert (all : forall vs ws, Forall2 (means T W) vs ws -> Forall (fun v => forall w, means T W v w -> meaning v = w) vs ->
    map meaning vs = ws) by (induction 1; inversion 1; simpl; f_equal; auto).
  induction v as [|? ? ? IH| | |] using term_induction; inversion 1 as [? ? ? ? Hx|? ? ? ? ? Hv| | |? ? ? ? ? Hc]; subst; cbn [meaning].
  - now rewrite Hx.
  - rewrite (IH _ Hv); now apply nth_error_nth.
  - f_equal; auto.
  - reflexivity.
  - now rewrite (all _ ws), Hc.
Qed.

Definition ints v := match meaning v with Literal (LInt n) => n | _ => 0%Z end.
Definition strings v := match meaning v with Literal (LString s) => s | _ => [] end.
Definition bools v := match meaning v with Literal (LBool b) => b | _ => false end.
Notation value_of := (value_of ints strings bools).

Lemma atom_sound v c : means T W v (Literal c) -> value_of (Atom (kind c) v) = c.
Proof.
  intros H; pose proof (means_allowed _ _ _ _ H) as [_ range]%andb_prop.
  destruct c; simpl; unfold ints, strings, bools; rewrite (means_meaning _ _ H); f_equal. now apply Z.eqb_eq.
Qed.

Lemma field_equations_sound p vs s c equations : means T W (Computed p vs s) (Literal c) -> field_equations T F p vs = Some equations ->
  exists bs, Forall2 (means T W) equations (literals (map LBool bs)) /\ c = LBool (forallb (fun b => b) bs).
Proof.
  intros H found; destruct p; try easy; destruct vs as [|a [|b []]]; try easy; cbn [field_equations] in found; unfold is_struct in found.
  destruct (struct_of T F a) as [r|] eqn:Ha; [|easy]. destruct (struct_of T F b) as [r'|] eqn:Hb; [|easy].
  destruct (N.eqb_spec r' r) as [->|]; [|easy]. destruct (is_scalar _ r) eqn:Hr; [easy | injection found as <-].
  inversion H as [| | | |? ? ? ? Hws Hc allowed]; inversion Hws as [|? x ? ? Hx rest]; inversion rest as [|? y ? ? Hy none]; invert none; subst.
  destruct (means_struct _ checked _ _ facts _ _ _ Hx Ha Hr) as [ws ->], (means_struct _ checked _ _ facts _ _ _ Hy Hb Hr) as [us ->].
  injection Hc as <-; rewrite N.eqb_refl; cbn [andb]. apply fields_sound in Hx, Hy.
  assert (size : length (fields_of T a r) = length (fields_of T b r)) by (unfold fields_of; now rewrite !length_map).
  change (is_allowed (source T) (LBool true) = true) in allowed; clear - Hx Hy size allowed.
  revert us Hy size; generalize (fields_of T b r); induction Hx as [|? w ? ? ? _ IH]; intros ? ? [|? u ? us ? Hus] [=]; [exists []; split; constructor|].
  edestruct IH as (bs & ? & [= same]); eauto.
  exists (same_value w u :: bs); simpl; rewrite same; auto using equation_sound.
Qed.

Lemma arithmetic_within_sound n : forall v w x, means T W v w -> arithmetic_within T F n v = Some x -> w = Literal (value_of x).
Proof.
  induction n as [|n IH]; intros v w y Hw; cbn [arithmetic_within].
  all: destruct scalar_kind eqn:Hk; [intros [= <-] | easy].
  all: destruct (means_scalar_kind _ checked _ _ facts _ _ _ Hw Hk) as (d & -> & <-), v as [| | | |p vs s]; rewrite ?atom_sound; auto.
  1, 2: now inversion Hw.
  assert (all : forall vs ws xs, Forall2 (means T W) vs ws -> each_some (arithmetic_within T F n) vs = Some xs -> ws = literals (map value_of xs)).
  { intros us ws xs Hws Hxs%each_some_pairs; revert ws Hws; induction Hxs; intros ? Hws; invert Hws; simpl; f_equal; eauto. }
  destruct (each_some _ vs) as [xs|] eqn:Hxs.
  - inversion Hw as [| | | |? ? ws ? Hws Hc]; subst; rewrite (all _ _ _ Hws Hxs) in Hc.
    cbn [Conditions.value_of]; now rewrite (primitive_calculates _ _ _ Hc).
  - destruct field_equations as [equations|] eqn:found; [|now rewrite atom_sound].
    destruct (each_some _ equations) as [xs|] eqn:Hys; [|now rewrite atom_sound].
    destruct (field_equations_sound _ _ _ _ _ Hw found) as (bs & Hbs & ->); pose proof (all _ _ _ Hbs Hys) as same.
    cbn [Conditions.value_of]; do 3 f_equal. revert same; generalize (map value_of xs); clear.
    induction bs; intros [|] [=]; subst; simpl; f_equal; auto.
Qed.

Lemma arithmetic_sound v w x : means T W v w -> arithmetic_of T F v = Some x -> w = Literal (value_of x).
Proof. apply arithmetic_within_sound. Qed.

Lemma truths_sound (goal : Prop) :
  fold_right (fun '(x, b) (rest : Prop) => value_of x = LBool b -> rest) goal (known_truths T F) -> goal.
Proof.
  unfold known_truths; generalize (arithmetic_of T F), arithmetic_sound; intros read sound.
  induction facts as [|[|v b|] ? Hv]; simpl; auto. destruct (read v) eqn:Hx; simpl; auto.
  injection (sound _ _ _ Hv Hx); auto.
Qed.

Lemma no_instance_sound : ~ valid (no_instance T F).
Proof. intros H; exact (truths_sound _ (H ints strings bools)). Qed.

Lemma equality_sound a b c w u : equality T F (a, b) = Some c -> valid c -> means T W a w -> means T W b u -> w = u.
Proof.
  unfold equality; intros H is_valid Hw Hu; succeeds.
  now rewrite (arithmetic_sound _ _ _ Hw Heqo), (arithmetic_sound _ _ _ Hu Heqo0), (truths_sound _ (is_valid ints strings bools)).
Qed.

End Meaning.

Section Proofs.
Variables (T : theory) (h : half).
Hypothesis checked : sound_theory T.
Notation holds := (holds T h).

Lemma supposing_sound c pairs cs : each_some (equality T (known c)) pairs = Some cs -> Forall valid cs ->
  holds (fold_right (fun '(a, b) c => knowing c (Same a b)) c pairs) -> holds c.
Proof.
  intros H%each_some_pairs are_valid rest W k here; set (c' := fold_right _ c pairs) in rest.
  enough (situation T h W k c' /\ (claim T h W k c' -> claim T h W k c)) as [] by auto.
  clear rest; subst c'; induction H as [|[a b] ? ? ? Hab _ IH]; [auto|]. invert are_valid; destruct IH as [[] ?]; auto.
  split; auto. split; auto. constructor; auto. intros W' w u ?.
  eapply equality_sound; eauto. eapply facts_later, here; assumption.
Qed.

Lemma proves_sound first rules cs : proves (rules_of T) first rules = Some cs -> Forall valid cs ->
  exists cases, first = Some cases /\ Forall holds cases.
Proof.
  apply (followed holds valid (rules_of T)); [apply (apply_rule_sound T h checked) | apply repeatedly_sound, move_sound, checked | | apply supposing_sound].
  intros c is_valid W k [_ facts _ _]; now destruct (no_instance_sound _ _ _ checked facts is_valid).
Qed.

End Proofs.
