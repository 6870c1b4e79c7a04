(** A valid condition is true of every instance of its case. So the checker's proofs hold. *)

From Coq Require Import List ZArith Bool.
From Featherstep.Spec Require Import FG Repaired.
From Featherstep.Facts Require Import Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbolic Rules Conditions Checker.
From Featherstep.Soundness Require Import Invariant SymbolicValues SymbolicScalars Soundness.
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

Lemma arithmetic_sound v : forall w x, means T W v w -> arithmetic_of T F v = Some x -> w = Literal (value_of x).
Proof.
  induction v as [| | | |p vs s IH] using term_induction; intros w y Hw; cbn [arithmetic_of].
  all: destruct scalar_kind eqn:Hk; [intros [= <-] | easy].
  all: destruct (means_scalar_kind _ checked _ _ facts _ _ _ Hw Hk) as (d & -> & <-); rewrite ?atom_sound; auto.
  { now inversion Hw. }
  destruct each_some as [xs|] eqn:Hxs; [apply each_some_pairs in Hxs | now rewrite atom_sound].
  inversion Hw as [| | | |? ? ws ? Hws Hc]; subst. replace ws with (literals (map value_of xs)) in Hc.
  - cbn [Conditions.value_of]; now rewrite (primitive_calculates _ _ _ Hc).
  - clear - IH Hxs Hws; revert ws Hws; induction Hxs; intros ? Hws; invert Hws; invert IH; simpl; f_equal; auto using eq_sym.
Qed.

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

Lemma solve_sound r c next cs : solve T r c = Some (next, cs) -> Forall valid cs -> Forall holds next -> holds c.
Proof.
  unfold solve; intros H are_valid rest; pose proof (apply_rule_sound T h checked r) as rule_sound.
  destruct r; succeeds; eauto using supposing_sound.
  intros W k [_ facts _ _]; now destruct (no_instance_sound _ _ _ checked facts (Forall_inv are_valid)).
Qed.

Lemma follow_sound rules : forall cases cs, follow T rules cases = Some cs -> Forall valid cs -> Forall holds cases.
Proof.
  induction rules as [|r rules IH]; intros [|c cases] cs H are_valid; simpl in H; succeeds; auto.
  apply Forall_app in are_valid as []. apply IH, Forall_app in Heqo0 as [?%advance_sound ?]; eauto using solve_sound.
Qed.

Lemma proves_sound first rules cs : proves T first rules = Some cs -> Forall valid cs ->
  exists cases, first = Some cases /\ Forall holds cases.
Proof. destruct first; [|easy]; intros H ?; apply follow_sound, advance_sound in H; eauto. Qed.

End Proofs.
