(** The paper's rules for an assertion are right where no type argument matters. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Checks Implements.
Import ListNotations.

Section Assertions.
Variables (D : decls) (r : bool) (Phi : bindings) (h : Repaired.half).
Hypothesis formed : well_formed D = true.
Notation values k := (values D r (method D r Phi h k)).

Lemma plain_implementer s ts i m : ground D (TNamed s ts) -> needs_cast D (TNamed i []) = false ->
  In s (implementers D i) -> In m (names D i) -> ts = [] /\ arity D s = 0.
Proof.
  intros (_ & count & _)%scoped_named plain Hs Hm; simpl in plain; destruct (names D i); [easy|].
  destruct (arity D s) eqn:Hn; [now destruct ts|]. enough (false = true) by easy.
  rewrite <- plain; apply existsb_exists; exists s; unfold is_generic; rewrite Hn; split; [|reflexivity].
  destruct is_hidden; [now apply filter_In in Hs | assumption].
Qed.

Lemma implementers_subtype s ts i : ground D (TNamed s ts) -> GenericRelation.formed D (TNamed i []) -> is_interface D s = false ->
  is_interface D i = true -> needs_cast D (TNamed i []) = false ->
  In s (implementers D i) <-> subtype D [] (TNamed s ts) (TNamed i []) = true.
Proof.
  intros given (_ & none & _)%formed_named Hs Hi plain; split.
  - intros Hin; apply subtype_bound; [assumption|]; intros m Hm; destruct (plain_implementer _ _ _ _ given plain Hin Hm) as [-> count].
    apply filter_In in Hin as [_ all]; unfold may_implement in all; rewrite forallb_forall in all.
    specialize (all m Hm); rewrite count, <- none in all; destruct (header D s m) eqn:HR; [|easy]. apply same_spec_eq in all.
    split; [unfold spec_of; simpl; now rewrite HR, <- all|]. unfold header, has, bounds_for in *; rewrite Hs in *.
    destruct lookup as [M|] eqn:HM; [|easy]. destruct (method_formed D formed _ _ _ HM) as (_ & _ & size & _).
    rewrite count in size; now destruct (receiver_bounds M).
  - apply scoped_named in given as (? & ? & _). intros [[? _]%andb_prop _]%(implements D (fun _ _ _ => 0)); auto.
    apply filter_In; auto using in_structs.
Qed.

Lemma destructor_tries k j Vs s ts u v V : red_rel_decls D r Phi h k -> j <= k -> Forall closed_value Vs ->
  values j (TNamed s ts) v V -> is_interface D s = false -> ground D (TNamed s ts) -> GenericRelation.formed D u -> needs_cast D u = false ->
  tries Phi (TL.subst 0 (V :: Vs) (destructor D (head u))) (subtype D [] (TNamed s ts) u = true) (values j u v).
Proof.
  intros Hdecls ? HVs HV Hs given wanted plain; destruct u as [| |i [|]]; try easy; cbn [head].
  destruct (are_values _ _ _ _ _ _ HV) as [_ closedV], (values_bare _ _ _ _ _ _ _ HV Hs) as (_ & _ & U & ? & -> & _).
  unfold destructor; destruct (is_interface D i) eqn:Hi.
  - pose proof (implementers_subtype _ _ _ given wanted Hs Hi plain) as exactly.
    destruct (in_dec N.eq_dec s (implementers D i)) as [Hin|]; [left | right]; (split; [tauto|]).
    + eapply reaches_after; [eapply case_steps with (c := K s) (Us := [U]); auto|].
      { eapply (clause_among _ _ s); [assumption | reflexivity | now intros ? [=]]. }
      eapply (proj1 (evidence_rule _ _ _ _ k _ _ (TL.subst 0 _ (Lam _)))); [|eassumption..].
      apply struct_evidence; [cbn [app]; auto | auto.. | tauto|]. intros m W Hm _.
      destruct (plain_implementer _ _ _ _ given plain Hin Hm) as [-> count]; exists []; split; [reflexivity|].
      unfold bounds_for; destruct lookup as [M|] eqn:HM; [|constructor]. destruct (method_formed D formed _ _ _ HM) as (_ & _ & size & _).
      rewrite count in size; destruct (receiver_bounds M); [constructor | easy].
    + eapply (case_panics _ _ _ (K s) [U]); auto. rewrite <- (app_nil_r (map _ _)); apply clause_out; now intros ? ? [= ->].
  - unfold tries; rewrite subtype_other, same_type_eq by assumption. destruct (N.eq_dec s i) as [->|]; [left | right].
    + apply scoped_named in given as (_ & count & _); apply formed_named in wanted as (_ & none & _). destruct ts; [split; [reflexivity|] | simpl in *; lia].
      eapply reaches_after; [eapply case_steps with (c := K i) (Us := [U]); auto; apply clause_first | now apply reaches_now].
    + split; [congruence|]. eapply (case_panics _ _ _ (K s) [U]); auto. cbn [clause]; now destruct con_eq_dec as [[=]|].
Qed.

End Assertions.
