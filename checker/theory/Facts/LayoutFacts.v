(** What the rules of validity give. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import FG TL Layouts Matching LayoutRelation LayoutCoercions.
From Featherstep.Facts Require Import Lists TLFacts PatternFacts.
Import ListNotations.

Lemma has_gaps_in fs allowed : has_gaps fs allowed = true -> In (flat_map gaps fs) allowed.
Proof. now intros (? & ? & ->%same_forms_eq)%existsb_exists. Qed.

Lemma gaps_of_one f allowed : has_gaps [f] allowed = true -> In (gaps f) allowed.
Proof. intros H%has_gaps_in; simpl in H; now rewrite app_nil_r in H. Qed.

Lemma spells_filled s i x xs E Es f : f <> Many -> length Es = length xs ->
  spells [filled (made s i) (Hole x) (map Hole xs) f] (in_gaps E Es (gaps f)) [filled (data s i) E Es f].
Proof. intros; rewrite <- !fill_filled, <- (app_nil_r (gaps f)) by assumption. now apply (spells_fills _ _ _ _ _ _ [f]). Qed.

Lemma holes_of_filled s i x xs f : f <> Many -> holes_in (filled (made s i) (Hole x) (map Hole xs) f) = in_gaps x xs (gaps f).
Proof.
  intros ?; pose proof (holes_of_fills s i x xs [f]) as holes. rewrite fill_filled in holes by assumption.
  simpl in holes; now rewrite !app_nil_r in holes.
Qed.

(** * Whatever the layout *)

Lemma subst_struct L d Vs s Es : subst d Vs (struct_data L s Es) = struct_data L s (map (subst d Vs) Es).
Proof. unfold struct_data; rewrite (filled_mapped _ _ _ (subst_data d Vs s 0)), length_map; now destruct Es. Qed.

Lemma subst_interface L d Vs i s E Es :
  subst d Vs (interface_data L i s E Es) = interface_data L i s (subst d Vs E) (map (subst d Vs) Es).
Proof. apply filled_mapped, subst_data. Qed.

Lemma closed_struct L d s Es : Forall (closed_at d) Es -> closed_at d (struct_data L s Es).
Proof. intros H; unfold struct_data; apply filled_all; auto using closed_data. destruct H; [apply closed_con | assumption]. Qed.

Lemma closed_interface L d i s E Es : closed_at d E -> Forall (closed_at d) Es -> closed_at d (interface_data L i s E Es).
Proof. unfold interface_data; apply filled_all, closed_data. Qed.

Lemma closed_value_struct L s Vs : Forall closed_value Vs -> closed_value (struct_data L s Vs).
Proof. intros H; unfold struct_data; apply filled_all; auto using closed_value_data. destruct H; [repeat constructor | assumption]. Qed.

Lemma closed_value_interface L i s V Vs : closed_value V -> Forall closed_value Vs -> closed_value (interface_data L i s V Vs).
Proof. unfold interface_data; apply filled_all, closed_value_data. Qed.

Lemma entries_all {A} L (P : A -> Prop) l : Forall P l -> Forall P (entries L l).
Proof. unfold entries; destruct has_entries; auto. Qed.

Lemma call_spelled fs E Es : spells (call_patterns fs (length Es)) (in_gaps E Es (flat_map gaps fs)) (fills (data 0 0) E Es fs).
Proof. apply spells_fills; now rewrite length_items. Qed.

Lemma call_holes fs n : all_holes (call_patterns fs n) = in_gaps Own (each_item n) (flat_map gaps fs).
Proof. apply holes_of_fills. Qed.

Lemma operand_types M : map (type_at M) (Own :: each_item (length (params (signature M)))) = Typing.variables M.
Proof. unfold Typing.variables; simpl; f_equal; now apply (items_of _ _ (TStruct 0)). Qed.

(** A call by the form [fs] has some application. It takes the operands in order, but for the receiver if that is [kept]. *)
Record call_form (kept : bool) fs := {
  is_applied : forall n, call_patterns fs n <> [];
  in_order : flat_map gaps fs = if kept then [Many] else [One; Many] }.

Lemma operands_given {A} kept fs (a : A) l : call_form kept fs -> in_gaps a l (flat_map gaps fs) = if kept then l else a :: l.
Proof. intros [_ ->]; destruct kept; simpl; now rewrite app_nil_r. Qed.

Lemma call_distinct kept fs n : call_form kept fs -> NoDup (all_holes (call_patterns fs n)).
Proof.
  intros H; rewrite call_holes, (operands_given _ _ _ _ H); pose proof (distinct_operands n) as all. destruct kept; [now inversion all | assumption].
Qed.

Section Valid.
Variable L : layout.
Hypothesis valid : is_valid L = true.

Ltac rules := pose proof valid as rules; unfold is_valid, rule_1, rule_2, rule_4 in rules; rewrite ?andb_true_iff in rules.

Lemma no_list f : In f [struct_form L; single_form L; interface_form L] -> f <> Many.
Proof.
  rules; intros ? ->; rewrite (proj2 (existsb_exists _ [_; _; _])) in rules; [easy | eauto].
Qed.

(** * Structs *)

Lemma struct_gaps {A} (a : A) l : form_for L (length l) <> Many /\ in_gaps (hd a l) l (gaps (form_for L (length l))) = l.
Proof.
  unfold form_for; split; [apply no_list; destruct (_ =? _); simpl; auto|]. rules.
  destruct (Nat.eqb_spec (length l) 1).
  - destruct l as [|? []]; try easy. now destruct (gaps_of_one (single_form L) [[One]]) as [<-|[]].
  - destruct (gaps_of_one (struct_form L) [[Many]]) as [<-|[]]; [easy | apply app_nil_r].
Qed.

Lemma struct_spelled s Es : spells [struct_pattern L s (length Es)] Es [struct_data L s Es].
Proof. destruct (struct_gaps unbound Es) as [? same]; rewrite <- same at 2. apply spells_filled; now rewrite ?length_items. Qed.

Lemma struct_from_spelling s n Vs V : spells [struct_pattern L s n] Vs [V] -> length Vs = n -> V = struct_data L s Vs.
Proof. intros H <-; now injection (spells_unique _ _ _ H _ (struct_spelled s Vs)). Qed.

Lemma struct_holes s n : holes_in (struct_pattern L s n) = each_item n.
Proof.
  destruct (struct_gaps (Item 0) (each_item n)) as [? same]; rewrite length_items in *.
  unfold struct_pattern; rewrite holes_of_filled by assumption. now destruct n.
Qed.

Lemma struct_written rho s n : written rho (struct_pattern L s n) = struct_data L s (map rho (each_item n)).
Proof.
  apply (struct_from_spelling s n); [|now rewrite length_map, length_items].
  rewrite <- (struct_holes s), <- (app_nil_r (holes_in _)). apply (spells_written rho [_]).
Qed.

Lemma struct_shows_tag s n : structs_show_tag L = true -> exists ps, struct_pattern L s n = Made (Named (TStruct s)) ps.
Proof.
  unfold struct_pattern, form_for; intros []%andb_prop; destruct (n =? 1); [destruct (single_form L) as [| |[]] | destruct (struct_form L) as [| |[]]].
  all: try easy; now eexists.
Qed.

(** * Interfaces *)

Lemma interface_no_list : interface_form L <> Many.
Proof. apply no_list; simpl; auto. Qed.

Lemma interface_gaps : gaps (interface_form L) = [One] /\ has_entries L = false \/
  has_entries L = true /\ (gaps (interface_form L) = [One; Many] \/ gaps (interface_form L) = [Many; One]).
Proof.
  rules; unfold has_entries; destruct (gaps_of_one (interface_form L) [[One]; [One; Many]; [Many; One]]) as [<-|[<-|[<-|[]]]]; [tauto|..]; auto.
Qed.

Lemma one_tag : headed Tag (interface_form L) = if has_tag L then [tag_parts L] else [].
Proof.
  rules; assert (at_most 1 Tag [interface_form L] = true) as few by tauto; revert few.
  unfold has_tag, tag_parts, at_most; simpl; now destruct (headed Tag _) as [|? []].
Qed.

Lemma shows_type : has_tag L = false -> structs_show_tag L = true.
Proof. rules; unfold rule_3 in rules; intros H; rewrite H in rules; tauto. Qed.

(** * Calls *)

Lemma is_call fs : In fs [method_form L; entry_form L] -> flat_map gaps fs <> [Many; One] /\ forall n, call_patterns fs n <> [].
Proof.
  rules; destruct rules as [_ rules]; intros [order%negb_true_iff applied%negb_true_iff]%(proj1 (forallb_forall _ _) rules)%andb_prop; split.
  - unfold has_gaps in order; intros same; now rewrite same in order.
  - clear order; intros n; induction fs as [|[] fs IH]; try easy. now intros [_ ?%IH]%app_eq_nil.
Qed.

Lemma method_call : call_form false (method_form L).
Proof.
  destruct (is_call (method_form L)); [simpl; auto|]. split; [assumption|]. rules.
  destruct (has_gaps_in (method_form L) [[One; Many]; [Many; One]]) as [|[|[]]]; [tauto | auto | congruence].
Qed.

Lemma entry_call : call_form (negb (entry_takes_receiver L)) (entry_form L).
Proof.
  destruct (is_call (entry_form L)); [simpl; auto|]. split; [assumption|]. rules; unfold entry_takes_receiver.
  destruct (has_gaps_in (entry_form L) [[Many]; [One; Many]; [Many; One]]) as [<-|[<-|[|[]]]]; [tauto | auto | auto | congruence].
Qed.

Lemma same_calls : entry_is_method L = true -> entry_form L = method_form L /\ entry_takes_receiver L = true.
Proof. intros same%same_forms_eq; unfold entry_takes_receiver; now rewrite same, (in_order _ _ method_call). Qed.

Lemma no_entries : has_entries L = false -> entry_is_method L = true.
Proof. rules; intros H; rewrite H in rules; tauto. Qed.

End Valid.
