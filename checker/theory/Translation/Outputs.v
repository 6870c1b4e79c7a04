(** FG programs that are related at every index behave alike. *)

From Featherstep.Spec Require Import Reduction Runs FG TL Repaired Layouts LayoutRelation LayoutBehaviour.
From Featherstep.Facts Require Import FGFacts ValueFacts.
From Featherstep.Facts Require Behaving.
From Featherstep.Translation Require Import Closure.

Section Outputs.
Variables (L : layout) (D : decls) (Phi : bindings) (t : type).
Let values h k := values L D (entry_at L D Phi h k) t.

Definition always_related e E := forall h k, related L D Phi h k t e E.

Lemma are_final h k v V : values h k v V -> ~ FG.panic D v /\ (forall b x, ~ FG.writes b v x) /\ TL.value V.
Proof.
  intros H; pose proof (source_value _ _ _ _ _ _ H); repeat split; [..|eapply target_value, H].
  - now intros ?%FGFacts.panic_not_value.
  - now intros ? ? ?%FGFacts.writes_not_value.
Qed.

(** Where the source's run ends, the target's ends alike, after the same output. *)
Lemma source_ends e E n o r : always_related e E -> runs (FG.step D) FG.writes n o e r -> normal (FG.step D) r ->
  (forall b x, ~ FG.writes b r x) -> exists N R, runs (TL.step Phi) TL.writes N o E R /\ final L D Phi t r R.
Proof.
  exact (Behaving.ends_alike _ _ _ Phi values (fg_language D) (fun h k j => values_monotone L D Phi h k j t)
    FGFacts.writes_deterministic (FGFacts.writes_not_panic D) are_final e E n o r).
Qed.

Theorem related_behave_alike e E : always_related e E -> behave_alike L D Phi t e E.
Proof.
  exact (Behaving.alike _ _ _ Phi values (fg_language D) (fun h k j => values_monotone L D Phi h k j t)
    FGFacts.writes_deterministic (FGFacts.writes_not_panic D) are_final e E).
Qed.

End Outputs.
