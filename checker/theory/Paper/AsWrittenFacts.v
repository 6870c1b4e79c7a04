(** The relation as written unfolds to the paper's rule, and is monotone. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Values AsWritten.
From Featherstep.Facts Require ValueFacts.
From Featherstep.Paper Require Import PaperRelation.
Import ListNotations.

Section AsWritten.
Variables (D : decls) (Phi : bindings).
Notation method := (method D Phi).
Notation related := (related D Phi).

Lemma red_rel_method k M Y :
  method k M Y <->
  forall j, j < k -> forall v V vs Vs,
    values D (method j) (TStruct (receiver M)) v V ->
    all_related D (method j) (params (signature M)) vs Vs ->
    related j (result (signature M)) (FG.subst (v :: vs) (body M)) (call Y V Vs).
Proof.
  induction k; simpl; [split; auto; lia|]. rewrite IHk; split.
  - intros [smaller this] j ?; destruct (Nat.eq_dec j k) as [->|]; [exact this | apply smaller; lia].
  - intros H; split; [intros j ?|]; apply H; lia.
Qed.

Lemma method_monotone k j M Y : j <= k -> method k M Y -> method j M Y.
Proof. induction 1; [trivial | intros []; auto]. Qed.

Lemma values_monotone k j t v V : j <= k -> values D (method k) t v V -> values D (method j) t v V.
Proof.
  rewrite (same_values D (method k) (fun M _ => method k M)), (same_values D (method j) (fun M _ => method j M)) by reflexivity.
  intros ?; apply ValueFacts.values_weaken; eauto using method_monotone.
Qed.

End AsWritten.
