(** Behaviour.v for any layout. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction Runs FG TL Layouts LayoutRelation LayoutTranslation.
From Featherstep.Spec Require Repaired.
Import ListNotations.

Section Alike.
Variables (L : layout) (D : decls) (Phi : bindings) (t : type).
Notation fg := (FG.step D).
Notation tl := (TL.step Phi).

(** Values that are related at every index, or two panics. *)
Definition final r R := (forall h k, values L D (entry_at L D Phi h k) t r R) \/ FG.panic D r /\ TL.panic R.

Definition end_alike e E :=
  exists output n r N R, runs fg FG.writes n output e r /\ runs tl TL.writes N output E R /\ final r R.

Definition behave_alike e E :=
  (forall output, prints fg FG.writes e output <-> prints tl TL.writes E output) /\
  (stops fg FG.writes e \/ stops tl TL.writes E -> end_alike e E).

End Alike.

(** Main's witness (k, k'): after k' source steps, the results are related at k - k'. *)
Definition witness L P t k k' :=
  let D := declarations P in
  let Q := translate L P in
  exists r N R, ends (FG.step D) k' (FG.main P) r /\ ends (TL.step (lets Q)) N (TL.main Q) R /\
    (values L D (entry_at L D (lets Q) Repaired.Source (k - k')) t r R \/ FG.panic D r /\ TL.panic R).

(** Main's witness in the extended language, at every index. *)
Definition printing_witness L P t (k' : N) output :=
  exists r n R, runs (FG.step (declarations P)) FG.writes (N.to_nat k') output (FG.main P) r /\
    runs (TL.step (lets (translate L P))) TL.writes n output (TL.main (translate L P)) R /\
    final L (declarations P) (lets (translate L P)) t r R.
