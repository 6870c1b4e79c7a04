(** What Subtyping.v decides is so in every instance of a case, and what it supposes follows. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Spec Require Import Options FGG FGGTyping Dictionaries GenericRelation.
From Featherstep.Spec Require FG TL.
From Featherstep.Facts Require Import Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Symbols.
From Featherstep.Soundness Require Invariant SymbolicValues.
From Featherstep.Generics Require Import FGGFacts.
From Featherstep.Generics Require Implements.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping.
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts.
Import ListNotations.

(** Applies a lemma to a hypothesis, and finds its other premises before it takes the conclusion apart. *)
Tactic Notation "use" uconstr(lemma) "in" hyp(H) "as" simple_intropattern(parts) :=
  eapply lemma in H; [|eauto using argument_type..]; [revert H; intros parts|..].

Fixpoint size t := match t with TNamed _ ts => S (list_sum (map size ts)) | _ => 0 end.

Lemma size_argument u t : In u (arguments t) -> size u < size t.
Proof. destruct t; try easy. intros (? & ? & same)%in_split; simpl in *; rewrite same, map_app, list_sum_app; simpl; lia. Qed.

Section Goals.
Variables (T : setting) (W : world).
Hypothesis checked : sound_erasure T.
Set Default Proof Using "All".
Notation D := (source T).
Notation is_type := (is_type T W).
Notation is_argument := (is_argument T W).

(** A goal, and whether it holds in this instance. *)
Inductive says : goal -> Prop -> Prop :=
| says_equal a b t u : is_type a t -> is_type b u -> says (Equal a b) (t = u)
| says_within a b t u : is_type a t -> is_type b u -> says (Within a b) (below D t u).

Definition is_meant_goal g := exists P, says g P.
Definition holds g := exists P : Prop, says g P /\ P.

Lemma holds_iff g P : says g P -> holds g <-> P.
Proof.
  intros H; split; [intros (Q & HQ & ?) | now exists P].
  destruct H as [? ? ? ? [Ha _] [Hb _]|? ? ? ? [Ha _] [Hb _]]; inversion HQ as [? ? ? ? [Ha' _] [Hb' _]|? ? ? ? [Ha' _] [Hb' _]]; subst.
  all: now rewrite (one_type T W checked _ _ _ Ha Ha'), (one_type T W checked _ _ _ Hb Hb').
Qed.

(** The goals all hold just if [P] does. *)
Definition amounts goals (P : Prop) := match goals with Some gs => Forall is_meant_goal gs /\ (Forall holds gs <-> P) | None => ~ P end.

Lemma amounts_iff gs P Q : amounts gs P -> (P <-> Q) -> amounts gs Q.
Proof. destruct gs; simpl; tauto. Qed.

Lemma amounts_none (P : Prop) : P -> amounts (Some []) P.
Proof. now repeat split. Qed.

Lemma amounts_one g P : says g P -> amounts (Some [g]) P.
Proof. intros H; split; [repeat constructor; now exists P|]. rewrite <- (holds_iff _ _ H); split; [apply Forall_inv | auto]. Qed.

Lemma amounts_together a b P Q : amounts a P -> amounts b Q -> amounts (together a b) (P /\ Q).
Proof. destruct a, b; simpl; rewrite ?Forall_app; tauto. Qed.

Lemma amounts_pairwise {A} (f : A -> A -> option (list goal)) (Q : A -> type -> Prop) l ts :
  Forall2 (fun a t => forall b u, Q b u -> amounts (f a b) (t = u)) l ts -> forall m us, Forall2 Q m us -> amounts (pairwise f l m) (ts = us).
Proof.
  induction 1 as [|a t ? ? Ha _ IH]; intros ? ? []; try easy.
  eapply amounts_iff; [apply amounts_together; eauto | split; [now intros [-> ->] | now intros [=]]].
Qed.

Lemma ground_instance ts own : forall t, is_scoped D (length ts) own t = true -> ground D (inst ts t) -> is_scoped D (length ts) 0 t = true.
Proof.
  apply (scoped_induction D _ _ (fun t => ground D (inst ts t) -> _ = true)); [intros; now apply Nat.ltb_lt | easy|].
  intros h us ? ? _ IH (_ & _ & all)%scoped_named; apply scoped_named; rewrite Forall_map, !Forall_forall in *; repeat split; auto. all: intros x ?; now apply IH, all.
Qed.

Lemma alike_sound ts us ts' us' own own' : Forall2 is_argument ts ts' -> Forall2 is_argument us us' ->
  forall a, is_scoped D (length ts') own a = true -> forall b, is_scoped D (length us') own' b = true -> amounts (alike T ts us a b) (inst ts' a = inst us' b).
Proof.
  intros Hts Hus.
  assert (plain : forall a b, is_scoped D (length ts') own a = true -> is_scoped D (length us') own' b = true ->
    (inst ts' a = inst us' b -> ground D (inst ts' a)) ->
    amounts (t <- instance T ts [] a ;; u <- instance T us [] b ;; Some [Equal t u]) (inst ts' a = inst us' b)).
  { intros a b Ha Hb either; destruct (instance T ts [] a) eqn:Ht; [destruct (instance T us [] b) eqn:Hu|].
    - apply amounts_one; constructor; eauto using argument_type, instance_sound.
    - intros same; unfold instance in Hu; simpl in Hu; rewrite (pairs_length _ _ _ Hus), (ground_instance _ _ _ Hb) in Hu; [easy | rewrite <- same; auto].
    - intros same; unfold instance in Ht; simpl in Ht; now rewrite (pairs_length _ _ _ Hts), (ground_instance _ _ _ Ha) in Ht by auto. }
  assert (variable : forall ts ts' own p, Forall2 is_argument ts ts' -> is_scoped D (length ts') own (TVar p) = true -> ground D (inst ts' (TVar p))).
  { intros ? ? ? p [_ H]%argument_codes ?%Nat.ltb_lt; [now apply (proj1 (Forall_nth _ _) H) | assumption]. }
  induction a as [p|p|h xs IH] using type_induction; intros Ha [q|q|g ys] Hb; try (apply plain; try assumption; first [solve [eauto] | intros ->; solve [eauto] | easy]).
  - simpl; destruct (Nat.eqb_spec p q); [apply amounts_none | simpl]; congruence.
  - cbn [alike inst]; destruct (N.eqb_spec h g) as [<-|]; [|simpl; congruence].
    apply scoped_named in Ha as (_ & _ & Ha), Hb as (_ & _ & Hb). apply (amounts_iff _ (map (inst ts') xs = map (inst us') ys)); [|split; congruence].
    apply (amounts_pairwise _ (fun b u => u = inst us' b /\ is_scoped D (length us') own' b = true)).
    + induction IH; invert Ha; constructor; auto. intros ? ? [-> ?]; auto.
    + induction Hb; constructor; auto.
Qed.

Lemma alike_parts ts us ts' us' own own' xs ys : Forall2 is_argument ts ts' -> Forall2 is_argument us us' ->
  Forall (fun t => is_scoped D (length ts') own t = true) xs -> Forall (fun t => is_scoped D (length us') own' t = true) ys ->
  amounts (pairwise (alike T ts us) xs ys) (map (inst ts') xs = map (inst us') ys).
Proof.
  intros ? ? Ha Hb; apply (amounts_pairwise _ (fun b u => u = inst us' b /\ is_scoped D (length us') own' b = true)).
  - induction Ha; constructor; auto. intros ? ? [-> ?]; eauto using alike_sound.
  - induction Hb; constructor; auto.
Qed.

Lemma meet_sound ts ts' : Forall2 is_argument ts ts' -> forall bs bs', Forall2 is_argument bs bs' -> length ts' = length bs' ->
  Forall (fun b => is_bound D b = true) bs' -> amounts (Some (zip_with Within ts bs)) (meet D [] ts' bs' = true).
Proof.
  induction 1 as [|t u ? ? Ht _ IH]; intros ? ? [|b r ? ? Hb] [=] all; [now apply amounts_none|]. apply Forall_cons_iff in all as [Hr ?].
  eapply amounts_iff; [apply (amounts_together (Some [_]) (Some _)); [apply amounts_one; constructor; eauto using argument_type | eauto]|].
  unfold meet; cbn [all2]; rewrite Hr, !andb_true_iff; destruct Ht; intuition auto using below_subtype, subtype_below.
Qed.

Lemma has_method_sound h ts ts' i us us' m : Forall2 is_argument ts ts' -> Forall2 is_argument us us' ->
  length ts' = arity D h -> length us' = arity D i -> header D i m <> None ->
  amounts (has_method T h ts i us m) (spec_of D [] (TNamed h ts') m = spec_of D [] (TNamed i us') m /\ has D [] (TNamed h ts') m = true).
Proof.
  intros Hts Hus count count' wanted; pose proof (well_formed_source _ checked) as formed; unfold has_method, spec_of; cbn [bound_of].
  destruct (header D i m) as [Q|] eqn:HQ, (header D h m) as [R|] eqn:HR; try easy; try (intros [[=] _]); cbn [option_map].
  destruct (Nat.eqb_spec (length (params R)) (length (params Q))) as [size|size].
  2: intros [[= _ _ same%(f_equal (@length _)) _] _]; now rewrite !length_map in same.
  apply (amounts_iff _ (has D [] (TNamed h ts') m = true /\ map (inst ts') (FGGTyping.parts R) = map (inst us') (FGGTyping.parts Q))); [apply amounts_together|].
  - unfold has, header, bounds_for in *; destruct (is_interface D h); [now apply amounts_none|]. destruct (lookup D m h) as [M|] eqn:HM; [|easy].
    destruct (method_formed D formed _ _ _ HM) as (_ & _ & same & bounds & _); apply meet_sound; [assumption | | rewrite length_map; congruence|].
    + clear same; induction bounds as [|b ? [_ Hb]]; constructor; auto. eapply instance_sound; eauto.
      unfold instance; now rewrite (pairs_length _ _ _ Hts), count, (Hb : is_scoped D _ (length []) b = true).
    + apply Forall_map; revert bounds; apply Forall_impl; intros b []; now apply inst_bound.
  - eapply alike_parts; eauto; rewrite ?count, ?count'; eapply header_scoped; eassumption.
  - rewrite <- !Implements.parts_inst; split; [intros [? same] | intros [same ?]; split; congruence]. split; [f_equal | assumption].
    apply Implements.same_parts; [simpl; now rewrite (header_name _ _ _ _ HR), (header_name _ _ _ _ HQ) | simpl; now rewrite !length_map | assumption].
Qed.

Lemma premises_sound F g P goals : knows T W F -> says g P -> premises T F g = Known goals -> amounts goals P.
Proof.
  intros known [a b t u Ha%(resolved_type T W checked F known) Hb%(resolved_type T W checked F known)|a b t u Ha%(resolved_type T W checked F known) Hb%(resolved_type T W checked F known)].
  all: unfold premises; revert Ha Hb; generalize (resolved F a) (resolved F b); clear a b; intros a b Ha Hb.
  all: destruct same_term eqn:same; [apply same_term_eq in same as <-; rewrite (one_type T W checked _ _ _ (proj1 Ha) (proj1 Hb)); intros [= <-]; auto using amounts_none, below_refl|].
  all: destruct (head_of T F b) as [i|] eqn:Hi; [use head_sound in Hi as <-; eauto | easy].
  all: pose proof (type_arguments_sound T W checked F known _ _ Ha) as Hts; pose proof (type_arguments_sound T W checked F known _ _ Hb) as Hus.
  all: clear g; destruct t as [| |h ts]; try (now destruct Ha); destruct u as [| |j us]; try (now destruct Hb); cbn [head arguments] in *.
  - destruct (head_of T F a) as [g|] eqn:Hg; [use head_sound in Hg as <-; eauto; intros [= <-] | easy]. cbn [head]; destruct (N.eqb_spec h j) as [<-|]; [|simpl; congruence].
    apply (amounts_iff _ (ts = us)); [|split; congruence]. apply (amounts_pairwise _ is_argument); [|assumption].
    revert Hts; apply pairs_impl; intros; apply amounts_one; constructor; eauto using argument_type.
  - destruct (is_interface D j) eqn:Hi; cbn [negb].
    2: { intros [= <-]; eapply amounts_iff; [apply amounts_one; constructor; eassumption | split; [intros ->; apply below_refl | intros; now apply (below_bare D)]]. }
    destruct is_ground eqn:Hg; [use ground_type in Hg as [_ Hg]; eauto | easy]; cbn [negb]; intros H.
    apply (amounts_iff _ (subtype D [] (TNamed h ts) (TNamed j us) = true)); [|split; auto using below_subtype, subtype_below].
    eapply amounts_iff; [|symmetry; now apply subtype_bound]; cbn [head].
    destruct (is_nil (names D j)) eqn:none; [injection H as <-; apply amounts_none; now destruct (names D j)|].
    destruct (head_of T F a) as [g|] eqn:Hh; [use head_sound in Hh as <-; eauto; injection H as <- | easy].
    destruct Ha as [_ (_ & ? & _)%formed_named], Hb as [_ (_ & ? & _)%formed_named]. pose proof (fun m => proj1 (names_header D j m Hi)) as wanted.
    clear none; induction (names D j) as [|m ms IH]; [now apply amounts_none|].
    eapply amounts_iff; [apply amounts_together; [eapply has_method_sound; eauto using in_eq | auto using in_cons]|].
    split; [intros [] ? [<-|]; auto | auto using in_eq, in_cons].
Qed.

Lemma decide_within_sound F n : knows T W F -> forall g P b, says g P -> decide_within T n F g = Known b -> if b then P else ~ P.
Proof.
  intros known; induction n as [|n IH]; intros g P b Hg; cbn [decide_within]; [now destruct g|].
  destruct (match g with Equal _ _ => _ | _ => _ end) eqn:by_bound.
  { intros [= <-]; destruct Hg as [|a c t u Ha Hc]; [easy|]. apply existsb_exists in by_bound as (x & Hx & H).
    use bounds_sound in Hx as (r & Hr & ?); eauto. destruct decide_within as [[]|] eqn:yes; try easy.
    eapply below_trans; [eassumption | exact (IH _ _ _ (says_within _ _ _ _ Hr Hc) yes)]. }
  clear by_bound; destruct premises as [[gs|]|] eqn:H; try easy; eapply premises_sound in H; eauto; [|now intros [= <-]].
  destruct H as [meant same]; intros H; enough (if b then Forall holds gs else ~ Forall holds gs) by (destruct b; tauto).
  clear same; revert b H; induction meant as [|x ? [Q HQ] _ rest]; [now intros ? [= <-]|]; cbn [fold_right]; intros b.
  specialize (IH x Q). pose proof (holds_iff _ _ HQ); pose proof (Forall_cons_iff holds x l).
  destruct (fold_right _ _ l) as [c|]; [specialize (rest c eq_refl)|]; (destruct (decide_within T n F x) as [d|]; [specialize (IH d HQ eq_refl)|]).
  all: try destruct c; try destruct d; intros [= <-]; tauto.
Qed.

Lemma yes_sound F g P : knows T W F -> says g P -> is_yes (decide T F g) = true -> P.
Proof. intros known Hg; destruct decide as [[]|] eqn:H; try easy. intros _; exact (decide_within_sound _ _ known _ _ _ Hg H). Qed.

Lemma within_sound F a b t u : knows T W F -> is_type a t -> is_type b u -> is_within T F a b = true -> below D t u.
Proof. intros known Ha Hb; exact (yes_sound _ _ _ known (says_within _ _ _ _ Ha Hb)). Qed.

Lemma passes_sound F v w t u b : knows T W F -> is_value T W v w -> is_type t u -> passes T F v t = Known b -> if b then below D (own w) u else ~ below D (own w) u.
Proof.
  unfold passes; intros known Hv Ht; destruct existsb eqn:wider.
  { intros [= <-]; apply existsb_exists in wider as (x & Hx & ?); use supertypes_sound in Hx as (r & ? & ?); eauto using below_trans, within_sound. }
  clear wider; set (at_struct s := match named T s (arguments_of T F v s) with Some r => decide T F (Within r t) | None => Depends v end).
  assert (own_answer : at_struct (head (own w)) = Known b -> if b then below D (own w) u else ~ below D (own w) u).
  { unfold at_struct; destruct named eqn:Hr; [|easy]. apply decide_within_sound; eauto using says_within, named_own. }
  destruct (struct_of T F v) as [s|] eqn:Hs; [use struct_sound in Hs as <-; eauto; now destruct candidates as [[]|]|].
  destruct candidates as [[|s ss]|] eqn:all; try easy. apply (candidates_sound T W checked F known _ _ _ (proj1 Hv)) in all; rewrite own_code in all by apply Hv.
  fold (at_struct s); destruct (at_struct s) as [c|] eqn:first; [|easy]. destruct every eqn:others; intros [= ->]; apply own_answer.
  destruct all as [<-|Hin]; [assumption|]. apply (proj1 (forallb_forall _ ss) others) in Hin; fold (at_struct (head (own w))) in Hin.
  destruct (at_struct (head (own w))); [now apply eqb_prop in Hin as -> | easy].
Qed.

Lemma has_type_sound F v w t u : knows T W F -> is_value T W v w -> is_type t u -> has_type T F v t = true -> below D (own w) u.
Proof. unfold has_type; intros known Hv Ht; destruct passes as [[]|] eqn:H; try easy. intros _; exact (passes_sound _ _ _ _ _ _ known Hv Ht H). Qed.

Lemma have_types F vs ws : knows T W F -> Forall2 (is_value T W) vs ws -> forall ts us, Forall2 is_type ts us ->
  all2 (has_type T F) vs ts = true -> Forall2 (typed D) ws us.
Proof. intros known; induction 1 as [|? ? ? ? Hv]; intros ? ? [] all; simpl in all; succeeds; constructor; eauto. split; [apply Hv | eauto using has_type_sound]. Qed.

Lemma inside_sound F x r n : knows T W F -> is_type x r -> forall t u, is_type t u -> is_inside T n F x t = true -> size r < size u.
Proof.
  intros known Hx; induction n as [|n IH]; intros t u Ht; cbn [is_inside]; [easy|]. destruct head_of eqn:Hh; [use head_sound in Hh as <-; eauto | easy].
  intros (a & [p Hp]%In_nth_error & H)%existsb_exists.
  destruct (pairs_left _ _ _ _ _ (type_arguments_sound T W checked F known _ _ Ht) Hp) as (y & ?%nth_error_In%size_argument & Hy%argument_type); [|assumption].
  destruct same_term eqn:same; [apply same_term_eq in same as -> | pose proof (IH _ _ Hy H); lia].
  eapply resolved_type in Hy; eauto. now rewrite (one_type T W checked _ _ _ (proj1 Hx) (proj1 Hy)).
Qed.

Lemma knows_more F it : knows T W F -> true_finding T W it -> knows T W (finding_that F it).
Proof. intros [] ?; split; simpl; auto. Qed.

Lemma knows_scalar F fact : knows T W F -> Invariant.true_fact (erased T) W fact -> knows T W (knowing F fact).
Proof. intros [] ?; split; simpl; auto; now constructor. Qed.

Lemma suppose_within_sound n : forall F goals, knows T W F -> Forall holds goals -> exists F', suppose_within T n F goals = Some F' /\ knows T W F'.
Proof.
  induction n as [|n IH]; intros F goals known [|g later (P & Hg & HP) rest]; cbn [suppose_within]; eauto.
  destruct premises as [gs|] eqn:H.
  { eapply premises_sound in H; eauto. destruct gs as [gs|]; [|easy]. apply IH, Forall_app; auto. split; [now apply Forall_rev, H | assumption]. }
  clear H; destruct Hg as [a b t u Ha Hb|a b t u Ha Hb]; [subst u|].
  - destruct (if head_of T F b then _ else _) as [x other] eqn:sides.
    assert (is_type x t /\ is_type other t) as [Hx Hother] by (destruct head_of; injection sides as <- <-; eauto using resolved_type).
    destruct is_inside eqn:inside; [eapply inside_sound in inside; eauto; lia|]. apply IH; [apply knows_more; [assumption | eexists; split; [apply Hx | apply Hother]]|].
    apply Forall_app; split; [|assumption]. apply Forall_rev, Forall_map, Forall_forall; intros c Hc.
    use bounds_sound in Hc as (r & ? & ?); eauto. eexists; split; [constructor|]; eassumption.
  - apply IH; [|assumption]. destruct head_of; [apply knows_more; simpl; eauto 7 using resolved_type | assumption].
Qed.

Lemma suppose_sound F goals : knows T W F -> Forall holds goals -> exists F', suppose T F goals = Some F' /\ knows T W F'.
Proof. intros; now apply suppose_within_sound, Forall_rev. Qed.

Lemma narrowed_sound F v c ss : knows T W F -> Invariant.means (erased T) W v c -> In (FG.own c) ss -> exists F', narrowed T F v ss = Some F' /\ knows T W F'.
Proof.
  unfold narrowed; intros known Hc%(resolved_sound T W checked F known) Hin; revert Hc; generalize (resolved F v); clear v; intros v Hc.
  assert (more : knows T W (finding_that F (OneOf v ss))) by (apply knows_more; simpl; eauto). revert more; generalize (finding_that F (OneOf v ss)); clear F known; intros F known.
  destruct ss as [|s []]; eauto. destruct sort_of as [what|] eqn:H; eauto. apply (sort_sound T W checked F known _ _ _ Hc) in H; destruct what.
  - destruct H as (u & -> & Hu%scoped_formed); apply suppose_sound, Forall_map, Forall_forall; [assumption|]; intros b Hb.
    apply (bounds_sound T W checked F known _ u _ (conj Hc Hu)) in Hb as (r & ? & ?). eexists; split; [constructor; [split|]|]; eassumption.
  - destruct H as (w & _ & -> & Hw & _), Hin as [->|[]]; rewrite own_code by assumption; destruct named eqn:Ht; eauto.
    apply (named_own T W checked F known _ _ _ (conj Hc Hw)) in Ht; apply suppose_sound, Forall_map, Forall_forall; [assumption|]; intros b Hb.
    apply (supertypes_sound T W checked F known _ _ _ (conj Hc Hw)) in Hb as (r & ? & ?). eexists; split; [constructor|]; eassumption.
Qed.

Lemma with_bounds_sound F ts us : knows T W F -> Forall2 is_argument ts us -> forall bs rs, Forall2 is_argument bs rs ->
  meet D [] us rs = true -> knows T W (with_bounds F ts bs).
Proof.
  intros [] Hts bs rs Hbs met; split; auto. apply Forall_app; split; [|assumption]. revert bs rs Hbs met.
  induction Hts as [|? ? ? ? Ht]; intros ? ? [] met; try easy; constructor; apply andb_prop in met as [[]%andb_prop ?]; eauto.
  do 2 eexists; do 2 (split; [eapply argument_type; eassumption|]). apply subtype_below; [apply Ht | assumption].
Qed.

(** * Calls *)

(** The terms stand for the bounds, the parameters' types and the result's of [R], at the type arguments [us]. *)
Definition is_signature R us '(bs, ps, t) :=
  Forall2 is_argument bs (map (fill us) (own_bounds R)) /\ Forall2 is_argument ps (map (fill us) (params R)) /\ is_argument t (fill us (result R)).

Lemma signature_at_sound ts us ts' us' more R found : Forall2 is_argument ts ts' -> Forall2 is_argument us us' ->
  signature_at T ts us R = Some found -> is_signature (inst_spec (ts' ++ more) R) us' found.
Proof.
  unfold signature_at; intros Hts Hus H; succeeds. repeat (split; [eapply instances_with; eassumption|]).
  unfold instance in *; succeeds; now apply spelled_sound.
Qed.

Lemma signature_sound F v w m us us' found : knows T W F -> is_value T W v w -> Forall2 is_argument us us' ->
  signature_of T F v m us = Some found -> exists R, spec_of D [] (own w) m = Some R /\ is_signature R us' found.
Proof.
  unfold signature_of; intros known Hv Hus H; destruct first_some eqn:by_type.
  - injection H as ->; apply first_some_in in by_type as (t & Hin & H).
    assert (exists u, is_type t u /\ below D (own w) u) as (u & Ht & Hu).
    { apply in_app_or in Hin as [|Hin]; [eauto using supertypes_sound|]. destruct own_type_of eqn:?; [destruct Hin as [<-|[]] | easy]; eauto using own_type_sound, below_refl. }
    clear Hin; succeeds; use head_sound in Heqo as <-; eauto. exists (inst_spec (arguments u) s); split.
    + assert (spec_of D [] u m = Some (inst_spec (arguments u) s)) by (rewrite (type_named _ _ checked _ _ Ht) at 1; unfold spec_of; simpl; now rewrite Heqo0).
      apply below_cases in Hu as [->|(_ & ? & ?)]; [|eapply inherits]; eassumption.
    + rewrite <- (app_nil_r (arguments u)); eapply signature_at_sound; eauto using type_arguments_sound.
  - clear by_type; succeeds. eapply for_each_sound, same_spec_eq in Heqb; eauto. exists (inst_spec (arguments (own w)) s); split.
    + rewrite (proj1 (well_own _ _ (proj2 Hv))) at 1; unfold spec_of; simpl; now rewrite Heqb.
    + eapply (signature_at_sound [] _ []); eauto.
Qed.

Lemma has_method_of_sound F v w m : knows T W F -> is_value T W v w -> has_method_of T F v m = true -> has D [] (own w) m = true.
Proof.
  unfold has_method_of; intros known Hv H; destruct (well_own _ _ (proj2 Hv)) as (same & bare & _), existsb eqn:wider.
  - apply existsb_exists in wider as (t & Ht & listed); use supertypes_sound in Ht as (u & Ht & Hu%below_subtype); eauto.
    succeeds; use head_sound in Heqo as <-; eauto. rewrite (type_named _ _ checked _ _ Ht) in Hu.
    now apply (proj1 (subtype_bound D [] _ (TNamed _ _) Heqb) Hu), member_in.
  - clear wider; eapply for_each_sound in H; eauto; cbv beta zeta in H. destruct each_some as [bs|] eqn:Hbs; [|easy].
    destruct (value_parts T W checked F known _ _ Hv) as [_ Hts]; eapply instances_sound in Hbs; eauto.
    assert (bounds : Forall (fun b => is_bound D b = true) (map (inst (arguments (own w))) (bounds_for D (head (own w)) m))).
    { unfold bounds_for; destruct lookup eqn:HM; [|constructor]. apply (method_formed D (well_formed_source _ checked)) in HM as (_ & _ & _ & all & _).
      apply Forall_map; revert all; apply Forall_impl; intros b []; now apply inst_bound. }
    rewrite same at 1; apply orb_true_intro; right. revert bs Hbs bounds H; generalize (map (inst (arguments (own w))) (bounds_for D (head (own w)) m)).
    clear same; induction Hts; intros ? ? [] bounds all; try easy. apply andb_prop in all as []; invert bounds.
    repeat (apply andb_true_intro; split); eauto 6 using below_subtype, within_sound, argument_type.
Qed.

Lemma struct_value_sound F s ts us vs ws v : knows T W F -> Forall2 is_argument ts us -> Forall2 (is_value T W) vs ws ->
  struct_value T F s ts vs = Some v -> is_value T W v (Node (OStruct s us) ws).
Proof.
  unfold struct_value; intros known Hts Hvs H; succeeds. use named_sound in Heqo as [_ ?]; eauto. eapply instances_sound in Heqo0; eauto.
  assert (Hw : well D (Node (OStruct s us) ws)) by (apply fields_well; eauto using have_types, pairs_impl, argument_type).
  split; [|assumption]. apply SymbolicValues.rebuilt_sound; [|exact (code_typed _ checked _ Hw)].
  apply Forall2_app; [now apply value_codes | now apply argument_codes].
Qed.

End Goals.

(** * New unknowns *)

Section Unknowns.
Variable T : setting.
Hypothesis checked : sound_erasure T.
Set Default Proof Using "All".
Notation D := (source T).

Lemma with_unknown_sound W F c X : knows T W F -> exists W', extends W W' /\ knows T W' (with_unknown F) /\ nth_error W' (unknowns F) = Some (c, X).
Proof.
  intros [size findings scalars]; pose proof (SymbolicValues.extends_app W [(c, X)]) as later; exists (W ++ [(c, X)]); repeat split; auto.
  - rewrite length_app; simpl; lia.
  - revert findings; now apply Forall_impl, finding_later.
  - eapply SymbolicValues.facts_later; eassumption.
  - rewrite <- size; apply SymbolicValues.newest.
Qed.

Lemma with_value_sound W F t u w : knows T W F -> is_type T W t u -> typed D w u ->
  exists W', extends W W' /\ knows T W' (with_value F t) /\ is_value T W' (next_unknown F) w.
Proof.
  intros (W' & ? & ? & ?)%(with_unknown_sound _ _ (code T w) TL.unbound) ? [Hw ?]; exists W'.
  assert (is_value T W' (next_unknown F) w) by (split; [econstructor|]; eauto using any_code, code_typed).
  split; [assumption|]. split; [apply knows_more; simpl; eauto 7 using type_later | assumption].
Qed.

Lemma with_values_sound ws us : Forall2 (typed D) ws us -> forall W F ts F' vs, knows T W F -> Forall2 (is_type T W) ts us -> with_values F ts = (F', vs) ->
  exists W', extends W W' /\ knows T W' F' /\ Forall2 (is_value T W') vs ws.
Proof.
  induction 1 as [|w u ? ? Hw _ IH]; intros W F ts F' vs known Hts; inversion Hts as [|t ? rest ? Ht]; subst; simpl.
  { intros [= <- <-]; eauto using SymbolicValues.extends_refl. }
  destruct with_values eqn:others; intros [= <- <-]. destruct (with_value_sound _ _ _ _ _ known Ht Hw) as (W1 & ? & ? & ?).
  use IH in others as (W2 & ? & ? & ?); eauto using types_later. exists W2; eauto 7 using SymbolicValues.extends_trans, value_later.
Qed.

Lemma with_types_sound us : Forall (ground D) us -> forall W F F' ts, knows T W F -> with_types F (length us) = (F', ts) ->
  exists W', extends W W' /\ knows T W' F' /\ Forall2 (is_argument T W') ts us.
Proof.
  induction 1 as [|u ? Hu _ IH]; intros W F F' ts known; simpl; [intros [= <- <-]; eauto using SymbolicValues.extends_refl|].
  destruct with_types eqn:others; intros [= <- <-]. destruct (with_unknown_sound _ _ (type_code T u) TL.unbound known) as (W1 & ? & ? & ?).
  assert (is_argument T W1 (next_unknown F) u) by (split; [econstructor|]; eauto using ground_code).
  eapply (IH W1) in others as (W2 & ? & ? & ?); [|apply knows_more; simpl; eauto]. exists W2; eauto 7 using SymbolicValues.extends_trans, argument_later.
Qed.

End Unknowns.
