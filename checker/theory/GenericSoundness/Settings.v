(** What the checker reads off the two programs is true of them. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Spec Require Import Options FGG FGGTyping Dictionaries Casts GenericRelation.
From Featherstep.Spec Require FG TL.
From Featherstep.Facts Require Import Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Computing Require GenericRuns.
From Featherstep.Checker Require Import Certificate.
From Featherstep.Soundness Require Safety SymbolicValues.
From Featherstep.Generics Require Import FGGFacts Implements.
From Featherstep.GenericChecker Require Import Erasure SourceMachine GenericChecker.
From Featherstep.GenericSoundness Require Import Codes GenericInvariant Returning.
Import ListNotations.

Section Inhabitants.
Variables (D : decls) (empty : list N).
Hypotheses (well_formed_source : well_formed D = true) (emptiness : are_empty D empty = true).

Lemma own_struct w : well D w -> ground D (own w) -> In (head (own w)) (structs D).
Proof. intros (same & ? & _)%well_own; rewrite same at 1; intros [? _]%scoped_named; now apply in_structs. Qed.

Lemma among_structs w h ts : typed D w (TNamed h ts) -> member (head (own w)) empty = false -> In (head (own w)) (structs_of D empty h).
Proof.
  intros [Hw Ht] inhabited; apply filter_In; rewrite inhabited; split; [|reflexivity]. destruct (well_own _ _ Hw) as (same & bare & whole).
  apply below_cases in Ht as [Ht|(? & Hi & Ht)]; [rewrite Ht in *; simpl in *; rewrite bare; now left|].
  simpl in Hi; rewrite Hi; apply filter_In; split; [now apply own_struct|]. apply forallb_forall; intros m Hm.
  destruct (proj1 (subtype_bound D [] _ (TNamed h ts) Hi) Ht m Hm) as [specs _]; rewrite same in specs; apply names_header in Hm; [|assumption].
  unfold spec_of in specs; cbn [bound_of] in specs. destruct (header D h m) as [Q|] eqn:HQ, (header D (head (own w)) m) as [R|] eqn:HR; try easy.
  destruct (Nat.ltb_spec 0 (arity D (head (own w)) + arity D h)); [reflexivity | apply same_spec_eq].
  unfold option_map in specs; rewrite (plain_header _ well_formed_source _ _ _ _ HR), (plain_header _ well_formed_source _ _ _ _ HQ) in specs by lia; assumption.
Qed.

Lemma is_inhabited w : well D w -> member (head (own w)) empty = false.
Proof.
  induction w as [w smaller] using (induction_ltof1 _ size); intros Hw; destruct member eqn:H; [exfalso | reflexivity].
  apply member_in, (proj1 (forallb_forall _ _) emptiness), existsb_exists in H as ([| |h ts] & [f Hf]%In_nth_error & none); try easy.
  destruct (pairs_right _ _ _ _ _ (well_parts _ _ Hw) (map_nth_error _ _ _ Hf)) as (u & ?%size_part & Hu).
  apply among_structs in Hu; [now destruct structs_of | apply smaller; [assumption | apply Hu]].
Qed.

End Inhabitants.

Lemma setting_sound P r Q C : let D := declarations P in
  well_formed D = true -> has_scalars D = true -> (forall G, In G (map snd (TL.lets Q)) -> TL.closed G) -> are_empty D (empty_structs C) = true ->
  others_are_quiet D (printing C) = true -> always_return D (returning C) = true -> sound_setting (setting_of P r Q C).
Proof.
  intros D ? [three%Nat.leb_le scalars]%andb_prop closed ? ? ?; split; [split|..]; try assumption; try reflexivity.
  - split; try easy; [now apply Safety.structs_of_complete | intros ? ?; apply Safety.structs_of_in | constructor|].
    unfold TL.definition; intros m s G; destruct find eqn:found; intros [= <-]. apply find_some in found as [? _]; now apply closed, in_map.
  - apply Nnat.Nat2N.id.
  - intros s; change (source _) with D; destruct (le_lt_dec (length (types D)) s); [|now apply eqb_prop, (proj1 (forallb_forall _ _) scalars), in_names].
    unfold is_scalar, declared; rewrite nth_overflow by assumption. symmetry; apply N.ltb_ge; lia.
  - intros w h ts Hw; cbn [setting_of inhabitants]; rewrite remembered_eq. eapply among_structs, is_inhabited, Hw; eassumption.
  - intros w ? ?; apply filter_In; split; [now apply own_struct | now rewrite (is_inhabited D)].
  - now apply always_return_sound.
  - cbn [setting_of casting has_reps source target]; unfold has_functions; intros asserted coerced found; succeeds. split; [reflexivity|]. exists (rank (GenericRuns.choices_in D true Q)); split; [assumption|].
    apply Forall_forall; intros [[m s] G] listed. change (every ?test ?l) with (forallb test l) in Heqb; rewrite forallb_forall in Heqb; apply Heqb in listed.
    succeeds; f_equal; now apply SymbolicValues.same_exp_eq.
Qed.
