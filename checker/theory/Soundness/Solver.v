(** The tactic with which Coq proves the checker's conditions. If it fails, nothing is certified. *)

From Coq Require Import List ZArith Bool Lia ZifyBool.
From Featherstep.Spec Require Import Scalars.
From Featherstep.Facts Require Import ScalarFacts.
From Featherstep.Checker Require Import Conditions.
Local Open Scope Z_scope.

Lemma any_int_range n : -0x8000000000000000 <= any_int n < 0x8000000000000000.
Proof. unfold any_int, wrap; Z.div_mod_to_equations; lia. Qed.

Lemma wrap_small n : -0x8000000000000000 <= n < 0x8000000000000000 -> wrap n = n.
Proof. unfold wrap; Z.div_mod_to_equations; lia. Qed.

Lemma wrap_laps n : exists laps, wrap n = n + laps * 0x10000000000000000.
Proof. exists (- ((n + 0x8000000000000000) / 0x10000000000000000)); unfold wrap; Z.div_mod_to_equations; lia. Qed.

Lemma wrap_same a b laps : a = b + laps * 0x10000000000000000 -> wrap a = wrap b.
Proof. intros ->; unfold wrap; Z.div_mod_to_equations; lia. Qed.

Lemma by_difference a b : wrap a = a -> wrap b = b -> wrap (a - b) = 0 -> a = b.
Proof. unfold wrap; Z.div_mod_to_equations; lia. Qed.

(** Only the outermost [wrap] of a polynomial matters. *)
Lemma wrap_add a b : wrap (wrap a + b) = wrap (a + b) /\ wrap (b + wrap a) = wrap (b + a).
Proof. destruct (wrap_laps a) as [laps ->]; split; apply (wrap_same _ _ laps); ring. Qed.

Lemma wrap_sub a b : wrap (wrap a - b) = wrap (a - b) /\ wrap (b - wrap a) = wrap (b - a).
Proof. destruct (wrap_laps a) as [laps ->]; split; [apply (wrap_same _ _ laps) | apply (wrap_same _ _ (- laps))]; ring. Qed.

Definition congruent a b := wrap a = wrap b.

Lemma bare_wrap a x : congruent a x -> congruent (wrap a) x.
Proof. unfold congruent; now rewrite wrap_wrap. Qed.

Lemma bare_add a b x y : congruent a x -> congruent b y -> congruent (a + b) (x + y).
Proof. unfold congruent; intros Ha Hb; now rewrite <- (proj1 (wrap_add a _)), Ha, (proj1 (wrap_add _ _)), <- (proj2 (wrap_add b _)), Hb, (proj2 (wrap_add _ _)). Qed.

Lemma bare_mul a b x y : congruent a x -> congruent b y -> congruent (a * b) (x * y).
Proof.
  unfold congruent; intros Ha Hb; destruct (wrap_laps a) as [i ?], (wrap_laps x) as [j ?], (wrap_laps b) as [m ?], (wrap_laps y) as [n ?].
  replace a with (x + (j - i) * 0x10000000000000000) by lia; replace b with (y + (n - m) * 0x10000000000000000) by lia.
  apply (wrap_same _ _ (x * (n - m) + (j - i) * (y + (n - m) * 0x10000000000000000))); ring.
Qed.

Lemma bare_opp a x : congruent a x -> congruent (- a) (- x).
Proof. rewrite !Z.opp_eq_mul_m1; intros; now apply bare_mul. Qed.

Lemma bare_sub a b x y : congruent a x -> congruent b y -> congruent (a - b) (x - y).
Proof. intros; now apply bare_add, bare_opp. Qed.

(** A proof that [a] is congruent to itself without the [wrap]s of its polynomial. *)
Ltac bare a :=
  lazymatch a with
  | wrap ?a => let p := bare a in constr:(bare_wrap _ _ p)
  | ?a + ?b => let p := bare a in let q := bare b in constr:(bare_add _ _ _ _ p q)
  | ?a - ?b => let p := bare a in let q := bare b in constr:(bare_sub _ _ _ _ p q)
  | ?a * ?b => let p := bare a in let q := bare b in constr:(bare_mul _ _ _ _ p q)
  | - ?a => let p := bare a in constr:(bare_opp _ _ p)
  | _ => constr:(eq_refl (wrap a) : congruent a a)
  end.

(** [wrap] of a polynomial in normal form. *)
Definition normal := wrap.

Lemma to_normal a x y : congruent a x -> x = y -> wrap a = normal y.
Proof. now intros ? <-. Qed.

Ltac normalise a :=
  let p := bare a in
  let same := fresh in
  eassert (same : wrap a = normal _) by
    (refine (to_normal _ _ _ p _); let y := fresh in match goal with |- _ = ?it => set (y := it) end; ring_simplify; exact eq_refl);
  rewrite !same; clear same.

Ltac is_polynomial a :=
  lazymatch a with
  | wrap ?a => is_polynomial a
  | - ?a => is_polynomial a
  | ?a + ?b => is_polynomial a; is_polynomial b
  | ?a - ?b => is_polynomial a; is_polynomial b
  | ?a * ?b => is_polynomial a; is_polynomial b
  | context [wrap _] => fail
  | _ => idtac
  end.

(** Each greatest polynomial, from the inside out. *)
Ltac normal_forms := repeat match goal with |- context [wrap ?a] => is_polynomial a; normalise a end.

Ltac linear := unfold normal, wrap in *; zify; Z.to_euclidean_division_equations; lia.

Ltac in_range := first [apply wrap_wrap | apply wrap_small; first [assumption | split; [discriminate | reflexivity]]].

Ltac by_ring :=
  apply by_difference; [in_range | in_range|];
  unfold normal; lazymatch goal with |- wrap ?a = _ => normalise a end;
  lazymatch goal with |- normal 0 = _ => reflexivity | _ => repeat match goal with H : _ |- _ => clear H end; linear end.

Ltac same :=
  lazymatch goal with
  | |- ?a = ?a => reflexivity
  | |- @eq Z _ _ => first [by_ring | linear | same_parts]
  | |- @eq bool _ _ => first [linear | same_parts]
  | |- _ => first [congruence | same_parts]
  end
with same_parts :=
  lazymatch goal with
  | |- ?f _ = ?f _ => apply f_equal; same
  | |- ?f _ _ = ?f _ _ => apply f_equal2; same
  end.

(** With the polynomials in normal form, and failing that as they are. *)
Ltac condition :=
  intros ints strings bools;
  cbv [is_met truths equated fold_right value_of calculate below same_literal option_map map forallb as_bool];
  repeat match goal with |- context [any_int ?n] => pose proof (any_int_range n); generalize dependent (any_int n); intros ? ? end;
  (normal_forms + idtac);
  repeat first [rewrite <- app_assoc | rewrite app_nil_r | progress cbn [app]];
  repeat (let H := fresh in intros H; apply (f_equal as_bool) in H; cbv [as_bool] in H; rewrite ?H; try (pose proof H; apply same_text_eq in H));
  lazymatch goal with |- False => first [linear | congruence] | _ => same end.

Ltac conditions_hold := repeat (apply Forall_cons; [solve [condition]|]); apply Forall_nil.
