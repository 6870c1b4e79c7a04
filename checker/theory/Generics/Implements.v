(** The checks of [coerce'I@'] are exactly the premises of subtyping. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import FGG FGGTyping Dictionaries Casts GenericRelation.
From Featherstep.Facts Require Import Lists.
From Featherstep.Generics Require Import FGGFacts.
Import ListNotations.

Lemma in_distinct a l : In a (distinct l) <-> In a l.
Proof. unfold distinct; now rewrite <- in_rev, nodup_In, <- in_rev. Qed.

Lemma in_sorted {A} key (a : A) l : In a (fold_right (inserted key) [] l) <-> In a l.
Proof.
  induction l as [|b l IH]; [easy|]; simpl; rewrite <- IH; clear.
  induction (fold_right _ _ l) as [|c m]; simpl; [|destruct (_ <=? _); simpl]; tauto.
Qed.

Lemma all2_combine {A} f (g : A -> A) l : forall m, length l = length m ->
  all2 f (map g l) (map g m) = true <-> Forall (fun it => f (g (fst it)) (g (snd it)) = true) (combine l m).
Proof. induction l as [|a l IH]; intros [|b m] [=]; simpl; [easy|]. now rewrite andb_true_iff, Forall_cons_iff, IH. Qed.

Lemma maps_combine {A} (g : A -> A) l : forall m, length l = length m ->
  map g l = map g m <-> Forall (fun it => g (fst it) = g (snd it)) (combine l m).
Proof.
  induction l as [|a l IH]; intros [|b m] [=]; simpl; [easy|]. rewrite Forall_cons_iff, <- IH by assumption; simpl.
  split; [now intros [=] | intros []; congruence].
Qed.

Lemma apps_equal {A} (a b c d : list A) : a ++ b = c ++ d -> length a = length c -> a = c /\ b = d.
Proof. revert c; induction a as [|x a IH]; intros [|y c]; try easy. intros [= -> H] [= ?]; now destruct (IH c) as [-> ->]. Qed.

Lemma same_parts R Q : name R = name Q -> length (params R) = length (params Q) -> parts R = parts Q -> R = Q.
Proof.
  destruct R, Q; unfold parts; simpl; intros -> count H. pose proof (f_equal (@length _) H) as all; rewrite !length_app in all.
  apply apps_equal in H as [-> H]; [|simpl in all; lia]. now apply apps_equal in H as [-> [= ->]].
Qed.

Lemma parts_inst ts R : parts (inst_spec ts R) = map (inst ts) (parts R).
Proof. unfold parts; now rewrite !map_app. Qed.

Lemma in_heads D s : is_own D s = true -> In s (heads D).
Proof. intros H; apply filter_In; split; [now apply in_names, own_declared | assumption]. Qed.

Lemma in_structs D s : is_own D s = true -> is_interface D s = false -> In s (structs D).
Proof. intros ? H; apply filter_In; rewrite H; auto using in_heads. Qed.

Section Implements.
Variables (D : decls) (rank : N -> N -> TL.exp -> nat) (h i : N) (ts us : list type).
Hypotheses (formed : well_formed D = true) (interface : is_interface D i = true).
Hypotheses (given : length ts = arity D h) (wanted : length us = arity D i).

(** What the variables of a clause stand for. *)
Definition both := ts ++ no_type :: us.
Definition is_same (it : type * type) := inst both (fst it) = inst both (snd it).
Definition is_met (it : type * type) := is_bound D (inst ts (snd it)) && subtype D [] (inst ts (fst it)) (inst ts (snd it)) = true.

Lemma inst_given m R a : header D h m = Some R -> In a (parts R) -> inst both a = inst ts a.
Proof. intros H%header_scoped ?; [|assumption]. eapply inst_prefix; rewrite given; eapply Forall_forall in H; eassumption. Qed.

Lemma inst_wanted q : inst both (inst (variables (1 + arity D h) (arity D i)) q) = inst us q.
Proof.
  rewrite inst_inst; f_equal. generalize (inst_variables (ts ++ [no_type]) us []).
  now rewrite app_nil_r, <- app_assoc, length_app, Nat.add_comm, given, wanted.
Qed.

Lemma same_signature m R Q : header D h m = Some R -> header D i m = Some Q -> inst_spec ts R = inst_spec us Q <->
  length (parts R) = length (parts Q) /\ length (params R) = length (params Q) /\ Forall is_same (paired D i h m).
Proof.
  intros HR HQ; unfold paired; rewrite HR, HQ.
  assert (pairs : length (parts R) = length (parts Q) -> parts (inst_spec ts R) = parts (inst_spec us Q) <->
    Forall is_same (combine (parts R) (map (inst (variables (1 + arity D h) (arity D i))) (parts Q)))).
  { intros; unfold is_same; rewrite <- maps_combine, !parts_inst, map_map by now rewrite length_map.
    now rewrite (map_ext _ _ inst_wanted), (map_ext_in _ _ _ (fun a => inst_given m R a HR)). }
  split.
  - intros H; pose proof (f_equal (fun R => length (parts R)) H) as all; pose proof (f_equal (fun R => length (params R)) H) as count.
    cbn beta in *; rewrite !parts_inst in all; simpl in count; rewrite !length_map in *. repeat split; auto. apply pairs; congruence.
  - intros (? & ? & ?); apply same_parts; [| simpl; now rewrite !length_map | now apply pairs].
    simpl; now rewrite (header_name _ _ _ _ HR), (header_name _ _ _ _ HQ).
Qed.

Lemma has_method m R : header D h m = Some R -> has D [] (TNamed h ts) m = true <-> Forall is_met (bounded D h m).
Proof.
  unfold header, has, bounded, bounds_for; destruct (is_interface D h); [easy|]. destruct lookup as [M|] eqn:HM; [intros _ | easy].
  destruct (method_formed D formed _ _ _ HM) as (_ & _ & count & _). unfold is_met.
  rewrite <- (all2_combine (fun t u => is_bound D u && subtype D [] t u)) by (unfold variables; now rewrite length_map, length_seq).
  generalize (inst_variables [] ts []); simpl; rewrite app_nil_r, given. now intros ->.
Qed.

Lemma plain_header g m R vs : header D g m = Some R -> arity D g = 0 -> inst_spec vs R = R.
Proof.
  intros H%header_scoped none; [|assumption]. rewrite none in H.
  apply same_parts; [reflexivity | apply length_map | rewrite parts_inst; apply map_same].
  intros a ?; eapply inst_nothing; eapply Forall_forall in H; eassumption.
Qed.

Lemma all_checks : Forall is_same (checks D rank i h) <-> forall m, In m (names D i) -> Forall is_same (paired D i h m).
Proof.
  rewrite <- Forall_forall, <- Forall_flat_map, !Forall_forall; unfold checks.
  split; intros H [a b]; specialize (H (a, b)); rewrite in_sorted, in_distinct, filter_In in *; [|tauto].
  destruct (same_type a b) eqn:same; [now apply same_type_eq in same as -> | auto].
Qed.

Lemma all_goals : Forall is_met (goals D i h) <-> forall m, In m (names D i) -> Forall is_met (bounded D h m).
Proof.
  rewrite <- Forall_forall, <- Forall_flat_map, !Forall_forall; unfold goals.
  split; intros H it; specialize (H it); now rewrite in_distinct in *.
Qed.

Theorem implements : subtype D [] (TNamed h ts) (TNamed i us) = true <->
  has_clause D i h = true /\ Forall is_same (checks D rank i h) /\ Forall is_met (goals D i h).
Proof.
  unfold has_clause, may_implement; rewrite subtype_bound, all_checks, all_goals, andb_true_iff, !forallb_forall by assumption.
  unfold spec_of; cbn [bound_of head]; split.
  - intros H; repeat split; intros m Hm; destruct (H m Hm) as [same meets]; apply names_header in Hm; try assumption.
    all: destruct (header D i m) as [Q|] eqn:HQ, (header D h m) as [R|] eqn:HR; try easy.
    all: assert (equal : inst_spec ts R = inst_spec us Q) by (unfold option_map in same; congruence).
    all: destruct (proj1 (same_signature _ _ _ HR HQ) equal) as (all & count & ?); try assumption.
    + destruct (Nat.ltb_spec 0 (arity D h + arity D i)); [reflexivity | apply same_spec_eq].
      rewrite (plain_header _ _ _ _ HR), (plain_header _ _ _ _ HQ) in equal by lia; congruence.
    + now rewrite all, count, !Nat.eqb_refl.
    + now apply (has_method _ _ HR).
  - intros ([_ shapes] & same & meets) m Hm; specialize (shapes m Hm).
    destruct (header D h m) as [R|] eqn:HR, (header D i m) as [Q|] eqn:HQ; try easy.
    apply andb_prop in shapes as [?%Nat.eqb_eq ?%Nat.eqb_eq].
    split; [simpl; f_equal; apply (same_signature _ _ _ HR HQ) | apply (has_method _ _ HR)]; auto.
Qed.

End Implements.
