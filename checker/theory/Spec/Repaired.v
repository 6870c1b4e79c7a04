(** The repaired relation.

    The divergence clause is gone. In its place the relation has two halves, which mirror each
    other. The [Source] half counts FG steps, as the paper does: if the source ends in fewer than k
    steps, the target ends alike. The [Target] half counts TL steps: if the target ends or blocks in
    fewer than k steps, the source ends alike. So neither side can diverge alone.

    red-rel-method also asks that a function reaches a value once it has its receiver. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction FG TL Values.
Import ListNotations.

Inductive half := Source | Target.

Section Repaired.
Variables (D : decls) (Phi : bindings) (h : half).

(** The steps that count, of [n] in FG and [N] in TL. *)
Definition count (n N : nat) := match h with Source => n | Target => N end.

Definition ends_below k e E :=
  match h with
  | Source => exists n r, n < k /\ ends (FG.step D) n e r
  | Target => exists N R, N < k /\ ends (TL.step Phi) N E R
  end.

(** [after k'] is the relation on values at index k - k'. *)
Definition red_rel_exp (after : nat -> FG.exp -> TL.exp -> Prop) k e E :=
  ends_below k e E ->
  exists n r N R, ends (FG.step D) n e r /\ ends (TL.step Phi) N E R /\
    (after (count n N) r R \/ FG.panic D r /\ TL.panic R).

(** Extended. Where the two sides stop, they are related values, or they write the same byte and go on
    related, at one index less. So what a side prints within the index, the other prints too.
    Core FG never writes, which leaves [after 0]. *)
Fixpoint or_writes (after : nat -> FG.exp -> TL.exp -> Prop) k r R :=
  after 0 r R \/
  exists b e E, FG.writes b r e /\ TL.writes b R E /\
    match k with
    | 0 => True
    | S j => red_rel_exp (fun k' => or_writes (fun i => after (S k' + i)) (j - k')) j e E
    end.

(** The index makes this well founded. The lemma [red_rel_method] unfolds it to a rule. *)
Fixpoint method k M Y :=
  match k with
  | 0 => True
  | S j =>
      method j M Y /\
      forall v V, values D (method j) (TStruct (receiver M)) v V ->
      exists N F, steps (TL.step Phi) N (App Y V) F /\ TL.value F /\
      forall vs Vs, all_related D (method j) (params (signature M)) vs Vs ->
        red_rel_exp
          (fun k' => or_writes (fun i => values D (method (j - k' - i)) (result (signature M))) (j - k')) j
          (FG.subst (v :: vs) (body M)) (App F (tuple Vs))
  end.

Definition results k t := or_writes (fun i => values D (method (k - i)) t) k.
Definition related k t := red_rel_exp (fun k' => results (k - k') t) k.

End Repaired.
