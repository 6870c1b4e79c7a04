(** The figure "Relating FG to TL Reduction", as written.

    One reading is needed: the panic clause concludes that the target reduces to a term that panics.
    Taken to the letter it would fail for nearly every translated assertion. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction FG TL Values.
Import ListNotations.

Section AsWritten.
Variables (D : decls) (Phi : bindings).

(** [after k'] is the relation on values at index k - k'. *)
Definition red_rel_exp (after : nat -> FG.exp -> TL.exp -> Prop) k e E :=
  (forall k' v, k' < k -> steps (FG.step D) k' e v -> FG.value v ->
     exists n V, steps (TL.step Phi) n E V /\ TL.value V /\ after k' v V) /\
  (forall k' e', k' < k -> steps (FG.step D) k' e e' -> diverges (FG.step D) e' ->
     diverges (TL.step Phi) E) /\
  (forall k' e', k' < k -> steps (FG.step D) k' e e' -> FG.panic D e' ->
     exists n E', steps (TL.step Phi) n E E' /\ TL.panic E').

(** The index makes this well founded. The lemma [red_rel_method] unfolds it to the paper's rule. *)
Fixpoint method k M Y :=
  match k with
  | 0 => True
  | S j =>
      method j M Y /\
      forall v V vs Vs,
        values D (method j) (TStruct (receiver M)) v V ->
        all_related D (method j) (params (signature M)) vs Vs ->
        red_rel_exp (fun k' => values D (method (j - k')) (result (signature M))) j
          (FG.subst (v :: vs) (body M)) (call Y V Vs)
  end.

Definition related k t := red_rel_exp (fun k' => values D (method (k - k')) t) k.

End AsWritten.
