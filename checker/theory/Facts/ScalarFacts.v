(** Facts about the operations on scalars. *)

From Coq Require Import List ZArith Bool Lia.
From Featherstep.Spec Require Import Scalars.
Import ListNotations.

Lemma wrap_wrap n : wrap (wrap n) = wrap n.
Proof. unfold wrap; now rewrite Z.sub_add, Z.mod_mod. Qed.

Lemma wrap_in_range n : in_range (LInt (wrap n)) = true.
Proof. apply Z.eqb_eq, wrap_wrap. Qed.

Lemma same_text_eq a : forall b, same_text a b = true <-> a = b.
Proof.
  unfold same_text; induction a as [|x a IH]; intros [|y b]; simpl; try easy.
  destruct (N.compare_spec x y); [rewrite IH; split; congruence|..]; (split; [easy | intros [=]; lia]).
Qed.

Lemma same_literal_eq c d : same_literal c d = true <-> c = d.
Proof. destruct c, d; simpl; rewrite ?Z.eqb_eq, ?same_text_eq, ?eqb_true_iff; split; congruence. Qed.

(** An operation on scalars of the right kind gives one of the result's kind, fails, or writes. *)
Lemma on_scalars_typed p k u cs : result_kind p k = Some u -> map kind cs = repeat k (operands p) ->
  match on_scalars p cs with
  | Gives c => kind c = u /\ in_range c = true
  | Fails => p = PDiv \/ p = PRem
  | Writes _ q => exists i, p = PPrint i /\ q = PPrint (S i)
  | Undefined => False
  end.
Proof.
  intros H kinds; destruct p, cs as [|c [|d [|]]]; try discriminate kinds; injection kinds as <-.
  all: destruct c; try discriminate H; try (destruct d as [[]| |]; try discriminate); injection H as <-.
  all: cbn [on_scalars calculate below option_map]; try destruct nth_error; eauto using wrap_in_range.
Qed.

Lemma operate_scalars {A} scalar same p (vs : list A) cs : is_equality p = false ->
  map scalar vs = map Some cs -> length cs = operands p -> operate scalar same p vs = on_scalars p cs.
Proof. unfold operate; intros H ->; now destruct p, cs as [|c [|d [|]]]. Qed.

Lemma only_print_writes {A} scalar same p (vs : list A) b q : operate scalar same p vs = Writes b q -> exists i, p = PPrint i.
Proof.
  unfold operate, on_scalars; destruct p; eauto; intros H; exfalso.
  all: repeat match type of H with match ?x with _ => _ end = _ => destruct x; try discriminate H end.
Qed.
