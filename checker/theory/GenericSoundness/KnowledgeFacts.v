(** What a case's knowledge means, and that what Knowledge.v concludes from it is true of every instance. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Spec Require Import Options FGG FGGTyping Dictionaries GenericRelation.
From Featherstep.Spec Require FG TL.
From Featherstep.Facts Require Import Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Symbols.
From Featherstep.Checker Require Symbolic.
From Featherstep.Soundness Require Invariant Safety SymbolicValues SymbolicScalars.
From Featherstep.Generics Require Import FGGFacts.
From Featherstep.Generics Require Implements.
From Featherstep.GenericChecker Require Import Erasure Knowledge.
From Featherstep.GenericSoundness Require Import Codes.
Import ListNotations.

Notation world := Invariant.world.
Notation extends := Invariant.extends.
Notation same_term_eq := SymbolicValues.same_term_eq.

Lemma pairs_map {A B C} (P : A -> C -> Prop) (f : B -> C) l m : Forall2 P l (map f m) <-> Forall2 (fun a b => P a (f b)) l m.
Proof. revert l; induction m as [|b m IH]; split; intros H; invert H; constructor; firstorder. Qed.

Lemma pairs_cut {A B} (P : A -> B -> Prop) l m m' n : Forall2 P l (m ++ m') -> length m = n -> Forall2 P (firstn n l) m /\ Forall2 P (skipn n l) m'.
Proof. intros H <-; revert l H; induction m as [|b m IH]; intros l H; [split; [constructor | assumption] | invert H]. simpl; edestruct IH; eauto. Qed.

Lemma pairs_at {A B} (P : A -> B -> Prop) l m n : Forall2 P l m -> Forall2 P (firstn n l) (firstn n m) /\ Forall2 P (skipn n l) (skipn n m).
Proof. intros H; revert n; induction H as [|? ? ? ? ? ? IH]; intros [|n]; simpl; auto; destruct (IH n); auto. Qed.

Lemma pairs_and {A B} (P : A -> B -> Prop) (Q : B -> Prop) l m : Forall2 P l m -> Forall Q m -> Forall2 (fun a b => P a b /\ Q b) l m.
Proof. induction 1; inversion 1; auto. Qed.

Section Meaning.
Variables (T : setting) (W : world).
Notation D := (source T).
Notation means := (Invariant.means (erased T) W).

Definition is_value v w := means v (code T w) /\ well D w.
Definition is_type t u := means t (type_code T u) /\ formed D u.
Definition is_argument t u := means t (type_code T u) /\ ground D u.

Definition true_finding it :=
  match it with
  | IsType t => exists u, is_argument t u
  | HasType v t => exists w u, is_value v w /\ is_type t u /\ below D (own w) u
  | Alias x t => exists c, means x c /\ means t c
  | Below t b => exists u r, is_type t u /\ is_type b r /\ below D u r
  | OneOf v ss => exists c, means v c /\ In (FG.own c) ss
  | Passed v t r => exists w u, is_value v w /\ is_value r w /\ is_type t u /\ below D (own w) u
  end.

Record knows F := {
  all_unknowns : length W = unknowns F;
  all_findings : Forall true_finding (findings F);
  all_scalars : Invariant.true_facts (erased T) W (scalars F) }.

End Meaning.

Section Later.
Variables (T : setting) (W W' : world).
Hypothesis later : extends W W'.

Lemma value_later v w : is_value T W v w -> is_value T W' v w.
Proof. intros []; split; eauto using SymbolicValues.means_later. Qed.

Lemma type_later t u : is_type T W t u -> is_type T W' t u.
Proof. intros []; split; eauto using SymbolicValues.means_later. Qed.

Lemma argument_later t u : is_argument T W t u -> is_argument T W' t u.
Proof. intros []; split; eauto using SymbolicValues.means_later. Qed.

Lemma values_later vs ws : Forall2 (is_value T W) vs ws -> Forall2 (is_value T W') vs ws.
Proof. apply pairs_impl, value_later. Qed.

Lemma types_later ts us : Forall2 (is_type T W) ts us -> Forall2 (is_type T W') ts us.
Proof. apply pairs_impl, type_later. Qed.

Lemma arguments_later ts us : Forall2 (is_argument T W) ts us -> Forall2 (is_argument T W') ts us.
Proof. apply pairs_impl, argument_later. Qed.

Lemma finding_later it : true_finding T W it -> true_finding T W' it.
Proof.
  destruct it; simpl; intros H; decompose [ex and] H; eauto 9 using value_later, type_later, argument_later, SymbolicValues.means_later.
Qed.

End Later.

Section Facts.
Variables (T : setting) (W : world).
Hypothesis checked : sound_erasure T.
Set Default Proof Using "All".
Notation D := (source T).
Notation E := (erased T).
Notation means := (Invariant.means E W).
Notation is_value := (is_value T W).
Notation is_type := (is_type T W).
Notation is_argument := (is_argument T W).
Notation Struct s cs := (FG.Node (FG.OStruct s) cs).

Lemma one_meaning v c d : means v c -> means v d -> c = d.
Proof. apply SymbolicValues.means_unique. Qed.

Lemma one_value v w u : is_value v w -> is_value v u -> w = u.
Proof. intros [] []; eapply code_injective; eauto using one_meaning. Qed.

Lemma one_type t u r : means t (type_code T u) -> means t (type_code T r) -> u = r.
Proof. eauto using type_code_injective, one_meaning. Qed.

Lemma argument_type t u : is_argument t u -> is_type t u.
Proof. now intros [? ?%scoped_formed]. Qed.

Lemma type_named t u : is_type t u -> u = TNamed (head u) (arguments u).
Proof. intros [_ ?]; now destruct u. Qed.

Lemma argument_codes ts us : Forall2 is_argument ts us <-> Forall2 means ts (map (type_code T) us) /\ Forall (ground D) us.
Proof. rewrite pairs_map; split; [induction 1 as [|? ? ? ? [] _ []]; auto | intros []; now apply pairs_and]. Qed.

Lemma value_codes vs ws : Forall2 is_value vs ws <-> Forall2 means vs (map (code T) ws) /\ Forall (well D) ws.
Proof. rewrite pairs_map; split; [induction 1 as [|? ? ? ? [] _ []]; auto | intros []; now apply pairs_and]. Qed.

Lemma mean_values vs ws : Forall2 is_value vs ws -> Forall (value D) ws.
Proof. intros [_ H]%value_codes; revert H; apply Forall_impl, well_value. Qed.

Lemma literal_value v c : means v (FG.Node (FG.OLiteral c) []) -> is_value v (Literal c).
Proof. intros H; split; [assumption | constructor]. rewrite <- (erased_allowed _ checked); eapply SymbolicValues.means_allowed, H. Qed.

Lemma scalar_value c : is_allowed D c = true -> is_value (Scalar c) (Literal c).
Proof. intros; apply literal_value; constructor; now rewrite erased_allowed. Qed.

Lemma described_descriptor h : described T (descriptor_of T h) = h.
Proof. unfold described, descriptor_of; lia. Qed.

(** * Types with variables *)

Lemma built_type h ts us : Forall2 is_argument ts us -> formed D (TNamed h us) -> is_type (Built (descriptor_of T h) ts) (TNamed h us).
Proof. intros [? ?]%argument_codes whole; split; [constructor|]; auto. exact (type_code_typed _ checked _ _ whole). Qed.

Lemma named_sound h ts us t : Forall2 is_argument ts us -> named T h ts = Some t -> is_type t (TNamed h us).
Proof.
  unfold named; intros Hts H; succeeds. apply built_type, formed_named; [assumption|]. pose proof (descriptors_follow _ checked).
  rewrite <- (pairs_length _ _ _ Hts); apply argument_codes in Hts as []. repeat split; auto. apply N.ltb_lt in H; lia.
Qed.

(** The receiver may have [more] type arguments, which [t] does not name. *)
Lemma spelled_sound ts us ts' us' more : Forall2 is_argument ts ts' -> Forall2 is_argument us us' ->
  forall t, is_scoped D (length ts) (length us) t = true -> is_argument (spelled T ts us t) (fill us' (inst (ts' ++ more) t)).
Proof.
  intros Hts Hus; apply scoped_induction; cbn [spelled inst fill].
  - intros p Hp%(nth_error_nth' _ (Built 0 [])); destruct (pairs_left _ _ _ _ _ Hts Hp) as (u & Hu & Hground).
    rewrite app_nth1, (nth_error_nth _ _ _ Hu), (fill_nothing D 0); [assumption | apply Hground | apply nth_error_Some; congruence].
  - intros p Hp%(nth_error_nth' _ (Built 0 [])); destruct (pairs_left _ _ _ _ _ Hus Hp) as (u & Hu & ?). now rewrite (nth_error_nth _ _ _ Hu).
  - intros h xs ? ? _ IH; assert (all : Forall2 is_argument (map (spelled T ts us) xs) (map (fill us') (map (inst (ts' ++ more)) xs))) by (clear - IH; induction IH; now constructor).
    assert (whole : ground D (TNamed h (map (fill us') (map (inst (ts' ++ more)) xs)))).
    { apply scoped_named; apply argument_codes in all as []; now rewrite !length_map. }
    split; [|assumption]. now apply built_type, scoped_formed.
Qed.

Lemma instances_with ts us ts' us' more : Forall2 is_argument ts ts' -> Forall2 is_argument us us' ->
  forall xs rs, each_some (instance T ts us) xs = Some rs -> Forall2 is_argument rs (map (fill us') (map (inst (ts' ++ more)) xs)).
Proof. intros ? ? xs rs H%each_some_pairs; induction H; constructor; auto. unfold instance in *; succeeds; now apply spelled_sound. Qed.

Lemma instance_sound ts us t r : Forall2 is_argument ts us -> instance T ts [] t = Some r -> is_argument r (inst us t).
Proof.
  unfold instance; intros Hts H; succeeds. pose proof (spelled_sound _ [] _ [] [] Hts (Forall2_nil _) _ Heqb) as H.
  rewrite app_nil_r, (fill_nothing D 0) in H; [assumption|]. rewrite (pairs_length _ _ _ Hts) in Heqb; apply scoped_inst; [now apply argument_codes in Hts | assumption].
Qed.

Lemma instances_sound ts us xs rs : Forall2 is_argument ts us -> each_some (instance T ts []) xs = Some rs -> Forall2 is_argument rs (map (inst us) xs).
Proof. intros ? H%each_some_pairs; induction H; constructor; eauto using instance_sound. Qed.

Lemma any_instance_sound ts us t r : Forall2 is_argument ts us -> any_instance T ts t = Some r -> is_type r (inst us t).
Proof. unfold any_instance; intros; succeeds; eauto using argument_type, instance_sound. eapply named_sound; eauto using instances_sound. Qed.

(** * Parts *)

Lemma built_arguments d ts u : is_type (Built d ts) u -> d = descriptor_of T (head u) /\ Forall2 is_argument ts (arguments u).
Proof. intros [H Hu]; destruct u; try easy. apply formed_named in Hu as (_ & _ & ?); invert H; now rewrite argument_codes. Qed.

Lemma value_struct w s cs : well D w -> code T w = Struct s cs -> exists ts ws, w = Node (OStruct s ts) ws /\
  cs = map (code T) ws ++ map (type_code T) ts /\ length ws = length (fields D s) /\ Forall (ground D) ts /\ is_interface D s = false.
Proof.
  intros [g ts ws ?%struct_no_interface (_ & _ & ?)%formed_named _ size%pairs_length|] [= <- <-]. rewrite length_map in size; eauto 8.
Qed.

Lemma parts_at_sound v t w u s cs : is_value v w -> is_type t u -> below D (own w) u -> code T w = Struct s cs -> Forall2 means (parts_at T v t s) cs.
Proof.
  intros [Hv Hw] Ht Hu same; rewrite same in Hv; apply SymbolicValues.fields_sound in Hv; unfold parts_at; destruct t; try assumption.
  destruct (N.eqb_spec s0 (descriptor_of T s)) as [->|]; [|assumption].
  destruct (value_struct _ _ _ Hw same) as (ts & ws & -> & -> & size & _ & Hs), (built_arguments _ _ _ Ht) as [->%N.add_cancel_l Hts].
  apply below_bare in Hu; [|now destruct u]. rewrite <- Hu in *; apply Forall2_app; [|now apply argument_codes].
  eapply pairs_cut; [exact Hv | now rewrite length_map].
Qed.

Variable F : knowledge.
Hypothesis known : knows T W F.

Lemma found {A} (test : finding -> option A) a : first_some test (findings F) = Some a -> exists it, true_finding T W it /\ test it = Some a.
Proof. intros (it & ?%(proj1 (Forall_forall _ _) (all_findings _ _ _ known)) & ?)%first_some_in; eauto. Qed.

Definition has_sort c what :=
  match what with
  | AType => exists u, c = type_code T u /\ ground D u
  | AValue t => exists w u, c = code T w /\ well D w /\ is_type t u /\ below D (own w) u
  end.

Lemma unknown_sort x t what : sort_of T F (Unknown x t) = Some what -> exists c, means (Unknown x t) c /\ has_sort c what.
Proof.
  intros (it & Hit & H)%found; succeeds; apply same_term_eq in Heqb as <-; simpl in *.
  - destruct Hit as (u & ? & ?); eauto.
  - destruct Hit as (w & u & [] & ? & ?); eauto 8.
Qed.

Lemma sort_sound v : forall c what, means v c -> sort_of T F v = Some what -> has_sort c what.
Proof.
  induction v as [|p IH s f| |l|]; intros c what Hc H; try easy.
  { apply unknown_sort in H as (d & Hd & ?); now rewrite (one_meaning _ _ _ Hc Hd). }
  inversion Hc as [|? ? ? cs ? Hp Hf| | |]; subst; cbn [sort_of] in H; destruct (sort_of T F p) as [whole|]; [|easy].
  assert (argument : forall ts, Forall (ground D) ts -> In c (map (type_code T) ts) -> has_sort c AType).
  { intros ts all (u & <- & ?)%in_map_iff; rewrite Forall_forall in all; simpl; eauto. }
  specialize (IH _ _ Hp eq_refl); destruct whole as [|t].
  { injection H as <-; destruct IH as ([] & [= -> ->] & (_ & _ & ?)%scoped_named); eauto using nth_error_In. }
  destruct IH as (w & u & same & Hw & Ht & Hu); symmetry in same.
  assert (parts : Forall2 means (parts_at T p t s) cs) by (eapply parts_at_sound; eauto; split; congruence).
  destruct (value_struct _ _ _ Hw same) as (ts & ws & -> & -> & size & ? & _), (nth_error (fields D s) f) as [r|] eqn:Hr; succeeds.
  - rewrite nth_error_app1, nth_error_map in Hf by (rewrite length_map, size; apply nth_error_Some; congruence).
    destruct (pairs_right _ _ _ _ _ (well_fields _ _ _ _ Hw) (map_nth_error _ _ _ Hr)) as (x & Hx & ? & ?); rewrite Hx in Hf; injection Hf as <-.
    exists x, (inst ts r); do 3 (split; auto). eapply argument_type, instance_sound, Heqo. apply argument_codes; split; [|assumption].
    eapply pairs_cut; [exact parts | now rewrite length_map].
  - apply nth_error_None in Hr; rewrite nth_error_app2 in Hf by (rewrite length_map; lia); eauto using nth_error_In.
Qed.

Lemma declared_sound v w t : is_value v w -> sort_of T F v = Some (AValue t) -> exists u, is_type t u /\ below D (own w) u.
Proof. intros [Hv Hw] (x & u & same & ? & ?)%(sort_sound _ _ _ Hv); apply code_injective in same as ->; eauto. Qed.

Lemma resolved_sound t c : means t c -> means (resolved F t) c.
Proof.
  unfold resolved; revert t; generalize (findings F) at 1 as n; induction n as [|? n IH]; intros t Ht; simpl; [assumption|].
  destruct first_some eqn:H; [apply IH | assumption]. apply found in H as (it & Hit & ?); succeeds; apply same_term_eq in Heqb as <-.
  destruct Hit as (d & Hd & ?); now rewrite (one_meaning _ _ _ Ht Hd).
Qed.

Lemma resolved_type t u : is_type t u -> is_type (resolved F t) u.
Proof. intros []; split; auto using resolved_sound. Qed.

Lemma resolved_value v w : is_value v w -> is_value (resolved F v) w.
Proof. intros []; split; auto using resolved_sound. Qed.

Lemma parts_sound v s cs : means v (Struct s cs) -> Forall2 means (parts T F v s) cs.
Proof.
  unfold parts; intros H%resolved_sound; destruct sort_of as [[|t]|] eqn:what; try now apply SymbolicValues.fields_sound.
  apply (sort_sound _ _ _ H) in what as (w & u & same & ? & ? & ?); eapply parts_at_sound; eauto. split; congruence.
Qed.

Lemma value_parts v w : is_value v w ->
  Forall2 is_value (fields_of T F v (head (own w))) (parts_in w) /\ Forall2 is_argument (arguments_of T F v (head (own w))) (arguments (own w)).
Proof.
  intros [Hv Hw]; pose proof Hw as H; destruct H as [s ts ws _ (_ & _ & ?)%formed_named ? size%pairs_length|c Hc].
  - apply parts_sound in Hv; rewrite length_map in size; apply (pairs_cut _ _ _ _ (length (fields D s))) in Hv as []; [|now rewrite length_map].
    now rewrite value_codes, argument_codes.
  - assert (none : fields D (kind c) = []) by (apply well_parts in Hw; inversion Hw; now destruct fields).
    enough (parts T F v (kind c) = []) as same by (unfold fields_of, arguments_of; simpl; rewrite same, none; split; constructor).
    destruct (allowed_formed _ _ Hc) as (Hi & _ & count & [? _]%formed_named).
    assert (empty : forall v, Symbolic.fields_of E v (kind c) = []).
    { intros; unfold Symbolic.fields_of; untable; unfold FG.fields; now erewrite nth_error_nth, ?none, ?count by (rewrite (erased_head _ checked), none, count by assumption; reflexivity). }
    unfold parts, parts_at; rewrite empty, none; destruct sort_of as [[|[| |d ts| |]]|] eqn:what; auto. destruct (N.eqb_spec d (descriptor_of T (kind c))) as [->|]; auto.
    apply (declared_sound _ (Literal c)) in what as (u & [Hd Hts]%built_arguments & <-%below_bare); [now inversion Hts | | now apply resolved_value].
    apply N.add_cancel_l in Hd; destruct u; simpl in *; congruence.
Qed.

Lemma type_arguments_sound t u : is_type t u -> Forall2 is_argument (type_arguments T F t (head u)) (arguments u).
Proof. intros [H Hu]; destruct u; try easy. apply formed_named in Hu as (_ & _ & ?); apply argument_codes; split; [now apply parts_sound | assumption]. Qed.

(** * Heads *)

Lemma one_of_sound v c ss : means v c -> one_of F v = Some ss -> In (FG.own c) ss.
Proof.
  intros Hc (it & Hit & ?)%found; succeeds; apply same_term_eq in Heqb as <-. destruct Hit as (d & Hd & ?); now rewrite (one_meaning _ _ _ Hc Hd).
Qed.

Lemma head_sound t u h : is_type t u -> head_of T F t = Some h -> head u = h.
Proof.
  unfold head_of; intros Ht%resolved_type H; destruct (resolved F t) eqn:same in *; succeeds.
  3: destruct (built_arguments _ _ _ Ht) as [-> _]; now rewrite described_descriptor.
  all: destruct (one_of_sound _ _ _ (proj1 Ht) Heqo) as [->|[]]; rewrite (type_named _ _ Ht) at 2; symmetry; apply described_descriptor.
Qed.

Lemma bounds_sound t u b : is_type t u -> In b (bounds_of F t) -> exists r, is_type b r /\ below D u r.
Proof.
  intros [Ht _]%resolved_type ([] & Hit%(proj1 (Forall_forall _ _) (all_findings _ _ _ known)) & H)%in_rev%in_flat_map; try easy.
  destruct same_term eqn:same; [apply same_term_eq in same as <-; destruct H as [<-|[]] | easy].
  destruct Hit as (x & r & [Hx _] & ?); rewrite (one_type _ _ _ Ht Hx); eauto.
Qed.

Lemma supertypes_sound v w t : is_value v w -> In t (supertypes T F v) -> exists u, is_type t u /\ below D (own w) u.
Proof.
  unfold supertypes; intros Hv; destruct sort_of as [[|r]|] eqn:what; try easy. destruct (declared_sound _ _ _ Hv what) as (u & Hu & ?).
  intros [<-|(x & ? & ?)%(bounds_sound _ _ _ Hu)]; eauto using below_trans.
Qed.

Lemma candidates_sound v c ss : means v c -> candidates T F v = Some ss -> In (FG.own c) ss.
Proof.
  unfold candidates; intros Hc%resolved_sound; revert Hc; generalize (resolved F v); clear v; intros v Hc.
  destruct one_of eqn:listed; [intros [= <-]; eauto using one_of_sound|].
  assert (atom : (what <- sort_of T F v ;; match what, first_some (head_of T F) (supertypes T F v) with
    | AType, _ => Some (map (descriptor_of T) (heads D)) | _, Some h => Some (inhabitants T h)
    | AValue t, None => match sort_of T F t with Some AType => Some (any_struct T) | _ => None end end) = Some ss -> In (FG.own c) ss).
  { destruct (sort_of T F v) as [what|] eqn:H; [apply (sort_sound _ _ _ Hc) in H | easy]. destruct what as [|t].
    { destruct H as ([] & -> & Hu); try easy. apply scoped_named in Hu as [? _]; intros [= <-]; now apply (in_map (descriptor_of T)), Implements.in_heads. }
    destruct H as (w & u & -> & Hw & Ht & Hu); rewrite own_code by assumption; destruct first_some eqn:known_head; intros; succeeds.
    - apply first_some_in in known_head as (b & (r & Hr & ?)%(supertypes_sound _ _ _ (conj Hc Hw)) & <-%(head_sound _ _ _ Hr)).
      apply (inhabitants_complete _ checked _ _ (arguments r)); now rewrite <- (type_named _ _ Hr).
    - apply (sort_sound _ _ _ (proj1 Ht)) in Heqo as (? & <-%type_code_injective & ?).
      apply (any_struct_complete _ checked); [assumption|]. apply below_cases in Hu as [->|]; tauto. }
  destruct v; try exact atom; intros [= <-]; invert Hc; now left.
Qed.

Lemma each_candidate v c test : means v c -> for_each T F v test = true -> test (FG.own c) = true.
Proof. unfold for_each; intros Hc H; destruct candidates as [ss|] eqn:all; [|easy]. eapply (proj1 (forallb_forall test ss) H), candidates_sound; eassumption. Qed.

Lemma for_each_sound v w test : is_value v w -> for_each T F v test = true -> test (head (own w)) = true.
Proof. intros [Hc Hw]; rewrite <- (own_code T _ Hw); now apply each_candidate. Qed.

Lemma has_values v w : is_value v w -> has_no_values T F v = false.
Proof. intros Hv; destruct has_no_values eqn:H; [now apply (for_each_sound _ _ _ Hv) in H | reflexivity]. Qed.

Lemma all_have_values vs ws : Forall2 is_value vs ws -> existsb (has_no_values T F) vs = false.
Proof. induction 1; simpl; erewrite ?has_values; eauto. Qed.

Lemma own_ground v w : is_value v w -> for_each T F v (is_own D) = true -> ground D (own w).
Proof. intros Hv ?%(for_each_sound _ _ _ Hv); destruct (well_own _ _ (proj2 Hv)) as (same & _ & Hw); rewrite same in *. apply formed_named in Hw; apply scoped_named; tauto. Qed.

Lemma only_code v c s : means v c -> only_struct T F v = Some s -> FG.own c = s.
Proof. unfold only_struct; intros Hc H; succeeds. now destruct (candidates_sound _ _ _ Hc Heqo). Qed.

Lemma only_sound v w s : is_value v w -> only_struct T F v = Some s -> head (own w) = s.
Proof. intros [Hc Hw]; rewrite <- (own_code T _ Hw); now apply only_code. Qed.

Lemma struct_only v s : struct_of T F v = Some s -> only_struct T F v = Some s.
Proof. unfold struct_of; now destruct negb. Qed.

Lemma struct_sound v w s : is_value v w -> struct_of T F v = Some s -> head (own w) = s.
Proof. eauto using only_sound, struct_only. Qed.

Lemma is_struct_sound v w s : is_value v w -> is_struct_of T F v s = true -> head (own w) = s.
Proof. unfold is_struct_of; intros; succeeds; eauto using struct_sound. Qed.

Lemma named_own v w t : is_value v w -> named T (head (own w)) (arguments_of T F v (head (own w))) = Some t -> is_type t (own w).
Proof. intros Hv H; rewrite (proj1 (well_own _ _ (proj2 Hv))); eapply named_sound, H; now apply value_parts. Qed.

Lemma own_type_sound v w t : is_value v w -> own_type_of T F v = Some t -> is_type t (own w).
Proof. unfold own_type_of; intros Hv H; succeeds. apply (struct_sound _ _ _ Hv) in Heqo as <-; eauto using named_own. Qed.

Lemma is_data v c : means v c -> is_scalar D (FG.own c) = false -> exists cs, c = Struct (FG.own c) cs /\ length cs = length (FG.fields (Symbolic.source E) (FG.own c)).
Proof.
  intros Hc%SymbolicValues.means_typed; rewrite <- (erased_scalar _ checked); pose proof Hc as whole; destruct Hc as [? ? ws|? ? [? _]%andb_prop]; simpl; [|congruence].
  apply Safety.typed_fields in whole as [_ ?%pairs_length]; eauto.
Qed.

Lemma meant_sound v : is_meant T F v = true -> exists c, means v c.
Proof.
  induction v as [|p IH s f| | |]; try easy; cbn [is_meant]; intros H.
  { destruct sort_of eqn:what; [apply unknown_sort in what as (c & ? & _); eauto | easy]. }
  destruct (is_meant T F p); [destruct (IH eq_refl) as [c Hc] | easy]. destruct only_struct as [r|] eqn:only; [|easy].
  destruct (N.eqb_spec r s) as [->|]; [|easy]. apply (only_code _ _ _ Hc) in only as <-; untable.
  destruct (is_scalar D (FG.own c)) eqn:scalar; [easy | apply Nat.ltb_lt in H].
  destruct (is_data _ _ Hc scalar) as (cs & same & size); rewrite same in Hc; rewrite <- size in H.
  eexists; econstructor; [exact Hc | apply (nth_error_nth' _ c H)].
Qed.

Lemma ground_sound t : is_ground T F t = true -> exists u, is_argument t u.
Proof.
  assert (atom : forall t, (if is_meant T F t then match sort_of T F t with Some AType => true | _ => false end else false) = true -> exists u, is_argument t u).
  { intros v H; succeeds. apply meant_sound in Heqb as [c Hc]; apply (sort_sound _ _ _ Hc) in Heqo as (u & -> & ?); now exists u. }
  induction t as [| |d ts IH| |] using SymbolicValues.term_induction; try apply atom; cbn [is_ground]; intros H; succeeds.
  assert (exists us, Forall2 is_argument ts us) as [us Hus].
  { clear Heqb; induction IH as [|t ts Ht _ rest]; [eauto|]. apply andb_prop in H as [[]%Ht []%rest]; eauto. }
  assert (whole : ground D (TNamed (described T d) us)).
  { apply scoped_named; rewrite <- (pairs_length _ _ _ Hus); now apply argument_codes in Hus. }
  eexists; split; [|exact whole]. replace d with (descriptor_of T (described T d)) at 1; [now apply built_type, scoped_formed|].
  unfold descriptor_of, described; match goal with le : (_ <=? _)%N = true |- _ => apply N.leb_le in le end; lia.
Qed.

Lemma all_ground ts : forallb (is_ground T F) ts = true -> exists us, Forall2 is_argument ts us.
Proof. induction ts as [|t ts IH]; [eauto|]. intros [[]%ground_sound []%IH]%andb_prop; eauto. Qed.

Lemma ground_type t u : is_type t u -> is_ground T F t = true -> is_argument t u.
Proof. intros [Ht _] [r Hr]%ground_sound; now rewrite (one_type _ _ _ Ht (proj1 Hr)). Qed.

Lemma equal_within_sound n : forall a b c d, means a c -> means b d -> equal_within T F n a b = true -> c = d.
Proof.
  induction n as [|n IH]; intros a b c d Hc%resolved_sound Hd%resolved_sound H; cbn [equal_within] in H;
    (destruct same_term eqn:same; [apply same_term_eq in same; rewrite same in Hc; eauto using one_meaning|]);
    (destruct Symbolic.is_stated_equal eqn:stated; [eauto using SymbolicValues.stated_equal_sound, all_scalars|]); [easy|].
  clear same stated; unfold is_struct_of in H; succeeds. apply struct_only, (only_code _ _ _ Hc) in Heqo; apply struct_only, (only_code _ _ _ Hd) in Heqo0.
  apply negb_true_iff in Heqb1; destruct (is_data _ _ Hc) as (cs & Ec & _), (is_data _ _ Hd) as (ds & Ed & _); try congruence.
  rewrite Heqo in Ec; rewrite Heqo0 in Ed; clear Heqo Heqo0; subst c d; f_equal.
  apply parts_sound in Hc, Hd; revert H ds Hd; generalize (parts T F (resolved F b) n0).
  induction Hc; intros [|] Hl ? Hu; simpl in Hl; succeeds; invert Hu; f_equal; eauto.
Qed.

Lemma equal_values a b w u : is_value a w -> is_value b u -> equal T F a b = true -> w = u.
Proof. intros [] [] ?; eapply code_injective; eauto using equal_within_sound. Qed.

Lemma equal_types a b t u : means a (type_code T t) -> means b (type_code T u) -> equal T F a b = true -> t = u.
Proof. intros; eapply type_code_injective, equal_within_sound; eassumption. Qed.

Lemma all_equal_values vs ws : Forall2 is_value vs ws -> forall bs us, Forall2 is_value bs us -> all2 (equal T F) vs bs = true -> ws = us.
Proof. induction 1; intros ? ? [] Hl; simpl in Hl; succeeds; f_equal; eauto using equal_values. Qed.

Lemma all_equal_types vs ws : Forall2 is_argument vs ws -> forall bs us, Forall2 is_argument bs us -> all2 (equal T F) vs bs = true -> ws = us.
Proof. induction 1 as [|? ? ? ? []]; intros ? ? [|? ? ? ? []] Hl; simpl in Hl; succeeds; f_equal; eauto using equal_types. Qed.

(** * Scalars *)

Lemma facts_on_sound vs : Invariant.true_facts E W (facts_on T F vs).
Proof.
  apply Forall_app; split; [|apply known]. apply Forall_flat_map, Forall_forall; intros v _; revert v.
  induction (depth T) as [|n IH]; intros v; [constructor|].
  assert (all : forall vs, Forall (Invariant.true_fact E W) (flat_map (structs_in T F n) vs)) by (intros; now apply Forall_flat_map, Forall_forall).
  destruct v; cbn [structs_in]; auto; (destruct struct_of eqn:Hs; [destruct is_meant eqn:H|]); constructor; auto.
  all: apply meant_sound in H as [d Hd]; exists d; split; [assumption | left; symmetry; eauto using only_code, struct_only].
Qed.

Lemma literal_sound v w c : is_value v w -> literal_of F v = Some c -> w = Literal c.
Proof. intros [] ?; eapply literal_code, SymbolicValues.literal_sound; eauto using all_scalars. Qed.

Lemma primitive_sound p vs ws : Forall2 is_value vs ws ->
  match primitive_on T F p vs with
  | Yields v => exists c, primitive p ws = Gives c /\ is_value v (Literal c)
  | Panics => primitive p ws = Fails
  | Asks q => SymbolicScalars.has_meaning E W q
  | Unclear => True
  end.
Proof.
  intros [H Hws]%value_codes; apply (SymbolicScalars.primitive_at_sound _ _ _ (erased_sound _ checked) (facts_on_sound vs) p anything) in H.
  unfold primitive_on; destruct Symbolic.primitive_at; simpl in H; rewrite ?primitive_codes in H by assumption; auto.
  destruct H as (c & ? & ?); eauto using literal_value.
Qed.

End Facts.
