(** Facts about lists, and tactics. *)

From Coq Require Import List Arith Bool Lia Nnat.
From Featherstep.Spec Require Import Options FG.
Import ListNotations.

(** Takes apart each hypothesis which says that a computation succeeds. *)
Ltac succeeds :=
  repeat match goal with
  | H : Some _ = Some _ |- _ => injection H as ?; subst
  | H : None = Some _ |- _ => discriminate H
  | H : false = true |- _ => discriminate H
  | H : _ && _ = true |- _ => apply andb_prop in H as [? ?]
  | H : (_ =? _) = true |- _ => apply Nat.eqb_eq in H; subst
  | H : (_ == _) = true |- _ => apply N.eqb_eq in H; subst
  | H : (_ <=? _) = true |- _ => apply Nat.leb_le in H
  | H : match ?x with _ => _ end = Some _ |- _ => destruct x eqn:?; try discriminate H; subst
  | H : match ?x with _ => _ end = true |- _ => destruct x eqn:?; try discriminate H; subst
  end.

Ltac invert H := inversion H; subst; clear H.

(** The standard library's names for these three differ between its versions. *)
Lemma length_app {A} (l m : list A) : length (l ++ m) = length l + length m.
Proof. induction l; simpl; auto. Qed.

Lemma length_map {A B} (f : A -> B) l : length (map f l) = length l.
Proof. induction l; simpl; auto. Qed.

Lemma length_seq count first : length (seq first count) = count.
Proof. revert first; induction count; simpl; auto. Qed.

Lemma in_names {A} (l : list A) (s : N) : In s (names_of l) <-> s < length l.
Proof.
  enough (from : forall first, In s (names_from first l) <-> first <= s < first + length l) by (unfold names_of; rewrite from; lia).
  induction l as [|a l IH]; intros first; simpl; [|rewrite IH]; lia.
Qed.

Section Pairs.
Context {A B : Type}.
Implicit Types P Q : A -> B -> Prop.

Lemma pairs_length P l m : Forall2 P l m -> length l = length m.
Proof. induction 1; simpl; auto. Qed.

Lemma pairs_each P Q l m : Forall (fun a => forall b, P a b -> Q a b) l -> Forall2 P l m -> Forall2 Q l m.
Proof. intros H pairs; induction pairs; invert H; auto. Qed.

Lemma pairs_impl P Q l m : (forall a b, P a b -> Q a b) -> Forall2 P l m -> Forall2 Q l m.
Proof. induction 2; auto. Qed.

Lemma pairs_left P l m i a : Forall2 P l m -> nth_error l i = Some a -> exists b, nth_error m i = Some b /\ P a b.
Proof. intros H; revert i; induction H; intros [|i]; simpl; try easy; auto. intros [= <-]; eauto. Qed.

Lemma pairs_right P l m i b : Forall2 P l m -> nth_error m i = Some b -> exists a, nth_error l i = Some a /\ P a b.
Proof. intros H; revert i; induction H; intros [|i]; simpl; try easy; auto. intros [= <-]; eauto. Qed.

Lemma pairs_all_right P (R : B -> Prop) l m : Forall (fun a => forall b, P a b -> R b) l -> Forall2 P l m -> Forall R m.
Proof. intros H pairs; induction pairs; invert H; auto. Qed.

Lemma pairs_by_place P l m : length l = length m ->
  (forall i a b, nth_error l i = Some a -> nth_error m i = Some b -> P a b) -> Forall2 P l m.
Proof.
  revert m; induction l; intros [|b m] [=] each; constructor; [now apply (each 0)|].
  apply IHl; auto. intros i; apply (each (S i)).
Qed.

Lemma pairs_apart P l l' m m' : Forall2 P (l ++ l') (m ++ m') -> length l = length m -> Forall2 P l m /\ Forall2 P l' m'.
Proof. revert m; induction l as [|a l IH]; intros [|b m] H [=]; auto. invert H; destruct (IH m); auto. Qed.

Lemma all2_pairs (f : A -> B -> bool) l m : all2 f l m = true -> Forall2 (fun a b => f a b = true) l m.
Proof. revert m; induction l; intros [|b m] H; simpl in H; succeeds; auto. Qed.

End Pairs.

Lemma each_some_pairs {A B} (f : A -> option B) l : forall m, each_some f l = Some m -> Forall2 (fun a b => f a = Some b) l m.
Proof. induction l; intros m H; simpl in H; succeeds; auto. Qed.

Lemma first_some_in {A B} (f : A -> option B) l b : first_some f l = Some b -> exists a, In a l /\ f a = Some b.
Proof. induction l as [|a l IH]; simpl; [easy|]. destruct (f a) eqn:?; [intros [= <-] | intros (? & ? & ?)%IH]; eauto. Qed.

Lemma all2_equal {A} (f : A -> A -> bool) l m :
  Forall (fun a => forall b, f a b = true -> a = b) l -> all2 f l m = true -> l = m.
Proof. intros H pairs%all2_pairs; induction pairs; invert H; f_equal; auto. Qed.
