(** What the translation's pieces do to related values. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG Typing TL Layouts Matching LayoutRelation LayoutCoercions.
From Featherstep.Spec Require Coercions.
From Featherstep.Facts Require Import Lists ReductionFacts FGFacts TLFacts PatternFacts MatchingFacts LayoutFacts ValueFacts.
From Featherstep.Translation Require Import TranslateFacts Calls.
Import ListNotations.

Lemma clause_of_struct (size : N -> nat) (B : N -> TL.exp) s ss :
  clause (Named (TStruct s)) (size s) (map (fun s => (Named (TStruct s), size s, B s)) ss) =
  if in_dec N.eq_dec s ss then Some (B s) else None.
Proof.
  induction ss as [|r ss IH]; cbn [map clause]; auto. rewrite IH.
  destruct con_eq_dec as [[= ->]|], (in_dec _ _ (r :: ss)) as [Hin|Hin], (in_dec _ _ ss);
    rewrite ?Nat.eqb_refl; simpl in *; intuition congruence.
Qed.

Lemma in_implementers D (s : N) u : s < length (structs D) -> In s (Coercions.implementers D u) <-> subtype D (TStruct s) (TIface u).
Proof. unfold Coercions.implementers; rewrite filter_In, in_names, subtypeb_spec; tauto. Qed.

Section Pieces.
Variables (L : layout) (D : decls).

(** * The pieces are closed *)

Lemma closed_by_tag d i ss E B : closed_at d E -> (forall s, closed_at (length (bound (inner L D i s)) + d) (B s)) ->
  closed_at d (by_tag L D i ss E B).
Proof.
  intros HE HB; apply closed_case, Forall_map, Forall_forall; [assumption|]; intros s _; specialize (HB s).
  cbn [bound inner] in HB; rewrite length_app, <- Nat.add_assoc in HB. apply closed_parts_matched; [lia | assumption].
Qed.

Lemma closed_by_type d i ss E B : closed_at d E -> (forall s d var, (forall x, closed_at d (var x)) -> closed_at d (B s var)) ->
  closed_at d (by_type L D i ss E B).
Proof.
  intros HE HB; unfold by_type; destruct outer; [|apply closed_matching; [assumption|]].
  all: apply closed_by_tag; [assumption || (apply closed_variable; lia)|]; intros; apply HB; intros; apply closed_variable; rewrite length_app.
  all: cbn [bound length]; lia.
Qed.

Lemma closed_cons_struct_iface s u : closed (cons_struct_iface L D s u).
Proof.
  apply closed_lam, closed_interface; [apply closed_var; lia|]. apply Forall_map, Forall_forall; intros; unfold entry_for.
  destruct entry_is_method; [apply closed_meth | apply closed_wrapper].
Qed.

Lemma closed_cons t u E : td_cons L D t u E -> closed_value E.
Proof.
  intros [|i j _]; [split; [constructor | apply closed_cons_struct_iface]|].
  unfold cons_iface_iface; destruct tag_is_applied; (split; [constructor|]).
  - apply closed_lam, closed_by_type; [apply closed_var; lia|]. intros; apply closed_interface, Forall_map, Forall_forall; auto.
  - apply closed_lambda, filled_all; [intros [] ? ?; try now apply closed_data | | apply Forall_map, Forall_forall; intros].
    all: apply closed_variable; lia.
Qed.

Lemma closed_destr t u E : td_destr L D t u E -> closed_value E.
Proof.
  intros []; (split; [constructor|]).
  - apply closed_lambda, closed_written; intros; apply closed_variable; lia.
  - apply closed_lam, closed_by_type; [apply closed_var; lia|].
    auto using closed_app, closed_weaken, closed_cons_struct_iface, closed_written.
Qed.

Lemma closed_access d s n f E : closed_at d E -> closed_at d (access L s n f E).
Proof. unfold access; destruct struct_pattern; [easy|]. intros; apply closed_matching, closed_variable; [assumption | lia]. Qed.

Lemma closed_call_iface d i j m E Es : closed_at d E -> Forall (closed_at (call_depth L D i + d)) Es ->
  closed_at d (call_iface L D i j m E Es).
Proof.
  unfold call_iface, call_depth; destruct tag_is_applied; intros.
  - apply closed_case; [|repeat constructor; apply closed_call_by; auto; apply closed_var; lia].
    apply closed_by_type; [assumption|]. intros; apply closed_apps; destruct has_entries; auto using closed_con, closed_meth.
  - apply closed_binding_to, closed_call_by; auto; [destruct has_entries; [|apply closed_by_tag; auto using closed_meth]|].
    all: apply closed_variable; lia.
Qed.

(** * They evaluate their operand first *)

Definition around Phi (C : TL.exp -> TL.exp) :=
  forall Vs, exists R, context Phi R /\ forall E, subst 0 Vs (C E) = R (subst 0 Vs E).

Lemma around_case Phi clauses : around Phi (fun E => Case E clauses).
Proof. intros Vs; eexists; split; [apply case_context | reflexivity]. Qed.

Lemma around_access Phi s n f : around Phi (access L s n f).
Proof. unfold access; destruct struct_pattern; [exists (fun E => E); auto using identity_context | apply around_case]. Qed.

Lemma around_call Phi i j m Es : around Phi (fun E => call_iface L D i j m E Es).
Proof.
  unfold call_iface, by_type; destruct tag_is_applied, outer; try apply around_case; intros Vs; eexists; split.
  1, 3: eapply context_compose; apply case_context.
  3: eapply argument_context, value_lam.
  all: reflexivity.
Qed.

(** * Where the holes of an interface are *)

Hypothesis valid : is_valid L = true.

Definition operand_of i x := In x (Own :: each_item (length (listed_in L D i))).

(** The holes that have a variable, once the tagged part is matched. *)
Definition reached i s x := In x (holes_in (outer L D i)) /\ x <> tagged_hole L \/ In x (holes_in (inner L D i s)).

Lemma outer_holes s i xs fs :
  let outside := all_holes (fills (but_tag (Hole Tagging) (made 0 i)) (Hole Own) xs fs) in
  (flat_map (headed Tag) fs <> [] -> In Tagging outside) /\
  forall x, In x (all_holes (fills (made s i) (Hole Own) xs fs)) ->
    In x outside \/ In x (all_holes (fills (made s i) (Hole Own) xs (concat (flat_map (headed Tag) fs)))).
Proof.
  induction fs as [|fs [tag IH]|fs [tag IH]|h gs fs [inner_tag inside] [tag IH]] using forms_induction; [easy|..].
  all: cbn [flat_map fill headed app]; split; [|intros x; specialize (IH x)]; rewrite ?concat_app, ?flat_map_app, ?in_app_iff; try tauto.
  - destruct h; simpl; auto; destruct (flat_map (headed Tag) gs); auto; left; now apply inner_tag.
  - specialize (inside x); destruct h; simpl; rewrite ?app_nil_r; tauto.
Qed.

Lemma tagged_is_outside i : In (tagged_hole L) (holes_in (outer L D i)) /\
  forall s x, operand_of i x -> In x (holes_in (outer L D i)) \/ tag_is_applied L = true /\ In x (holes_in (inner L D i s)).
Proof.
  assert (each := fun s => outer_holes s i (entry_holes L D i) [interface_form L]); cbv zeta in each.
  rewrite fill_filled in each by now apply interface_no_list.
  assert (operands : forall s x, operand_of i x -> In x (holes_in (outer L D i)) \/ tag_is_applied L = true /\ In x (holes_in (inner L D i s))).
  { intros s x Hx; destruct (proj2 (each s) x) as [H|H]; cbn [flat_map] in *; rewrite ?app_nil_r in *; auto.
    - pose proof (holes_of_fills s i Own (each_item (length (listed_in L D i))) [interface_form L]) as holes.
      cbn [flat_map] in holes; rewrite !app_nil_r in holes; unfold entry_holes; rewrite holes.
      unfold operand_of, listed_in, entries in *.
      destruct (interface_gaps L valid) as [[-> none]|[_ [-> | ->]]]; [now rewrite none in *|..]; simpl in *; rewrite in_app_iff; simpl; tauto.
    - right; rewrite (one_tag L valid) in H; unfold tag_is_applied, inner, inner_parts; destruct has_tag; [|easy].
      simpl in H; rewrite app_nil_r in H; now destruct tag_parts. }
  split; [|assumption]. pose proof (one_tag L valid) as tags; unfold tagged_hole; destruct has_tag.
  - destruct (each 0%N) as [tag _]; simpl in tag; rewrite !app_nil_r, tags in tag; now apply tag.
  - destruct (operands 0%N Own) as [|[applied _]]; [now left | assumption|]. unfold tag_is_applied, tag_parts in applied; now rewrite tags in applied.
Qed.

Lemma applied_has_tag : tag_is_applied L = true -> has_tag L = true.
Proof. unfold tag_is_applied, tag_parts; rewrite (one_tag L valid); now destruct has_tag. Qed.

Lemma operand_outside i x : tag_is_applied L = false -> operand_of i x -> In x (holes_in (outer L D i)).
Proof. intros ? [|[]]%(proj2 (tagged_is_outside i) 0%N); congruence. Qed.

Lemma operand_reached i s x : has_tag L = true -> operand_of i x -> reached i s x.
Proof.
  unfold reached, tagged_hole; intros -> Hx; destruct (proj2 (tagged_is_outside i) s _ Hx) as [|[]]; auto.
  left; split; [assumption|]. now destruct Hx as [<-|(? & <- & _)%in_map_iff].
Qed.

Lemma contents_reached i s x : In x (holes_in (contents L D i s)) -> reached i s x.
Proof. unfold contents; destruct has_tag eqn:tagged; [intros [<-|[]]; apply operand_reached; [|left]; easy | now right]. Qed.

(** * An interface value, taken apart *)

Variables (Phi : bindings) (entry : FG.method -> FG.exp -> TL.exp -> Prop).
Notation values := (values L D entry).
Notation slot := (slot D entry).
Notation leads := (leads Phi).
Notation fails := (fails Phi).

(** [rho] has what is in each hole of [W], the value [v] of struct [s] at interface [i]. *)
Record opened i v W s rho := {
  filling : forall x, closed_value (rho x);
  own_related : values (TStruct s) v (rho Own);
  implements : subtype D (TStruct s) (TIface i);
  slots : forall j R, nth_error (listed_in L D i) j = Some R -> slot s v R (rho (Item j));
  outer_is : W = written rho (outer L D i);
  inner_is : rho (tagged_hole L) = written rho (inner L D i s);
  contents_are : written rho (contents L D i s) = rho Own }.

Lemma interface_opens i v W : values (TIface i) v W -> exists s rho, opened i v W s rho.
Proof.
  inversion 1 as [|? s ? V Ys HV HYs Hsub|]; subst; exists s.
  assert (exists Ps, Forall closed_value Ps /\ (has_tag L = false -> V = apps (Con (Named (TStruct s))) Ps /\ length Ps = pieces L D s))
    as (Ps & HPs & shown).
  { destruct has_tag eqn:tagged; [now exists []|]. destruct (values_tagged _ _ _ _ _ _ valid (shows_type L valid tagged) HV) as (Ps & ? & ? & ?); eauto. }
  pose (rho x := match x with
    Own => V | Item j => nth j Ys unbound | Piece j => nth j Ps unbound | Tagging => data s i Tag (fills (data s i) V Ys (tag_parts L)) end).
  assert (items : map (written rho) (entry_holes L D i) = Ys).
  { unfold entry_holes, listed_in; rewrite written_holes, (pairs_length _ _ _ HYs). now apply (items_of _ _ unbound). }
  assert (tagged : rho (tagged_hole L) = written rho (inner L D i s)).
  { unfold tagged_hole, inner, inner_parts; destruct has_tag; cbn [written].
    - now rewrite (fills_mapped _ _ _ (written_made rho s i)), items.
    - destruct shown as [same <-]; [reflexivity|]. rewrite map_map; simpl; now rewrite every_place. }
  exists rho; split; try assumption.
  - pose proof (target_closed_value _ _ _ _ _ _ HV); apply slots_closed in HYs.
    intros []; simpl; auto using closed_value_nth, closed_value_data, fills_all.
  - intros j R (Y & HY & ?)%(pairs_left _ _ _ _ _ HYs); simpl; now rewrite (nth_error_nth _ _ _ HY).
  - unfold outer; rewrite (filled_mapped (written rho) _ (but_tag (rho Tagging) (data 0 i))), items by (intros []; auto; apply written_made).
    symmetry; apply filled_but_tag; [now intros [] | rewrite (one_tag L valid); destruct has_tag; auto].
  - unfold contents, tagged_hole in *; now destruct has_tag.
Qed.

Section Opened.
Variables (i : N) (v : FG.exp) (W : TL.exp) (s : N) (rho : hole -> TL.exp).
Hypothesis parts : opened i v W s rho.
Notation filled_in := (map (written rho)).

Lemma listed_iff u : In s (Coercions.implementers D u) <-> subtype D (TStruct s) (TIface u).
Proof. eapply in_implementers, values_own, parts. Qed.

Lemma by_tag_steps Vs ss E B : Forall closed Vs -> subst 0 Vs E = rho (tagged_hole L) ->
  if in_dec N.eq_dec s ss then leads (subst 0 Vs (by_tag L D i ss E B)) (subst 0 (filled_in (bound (inner L D i s)) ++ Vs) (B s))
  else fails (subst 0 Vs (by_tag L D i ss E B)).
Proof.
  rewrite (inner_is _ _ _ _ _ parts); intros ? HE.
  pose proof (clause_of_struct (fun s => length (inner_parts L D i s)) (fun s => each_part matching (B s) 0 (inner_parts L D i s)) s ss).
  destruct in_dec; [apply clause_matches | eapply no_clause_fails]; try eassumption; apply parts.
Qed.

Lemma by_type_steps Vs ss E B : Forall closed Vs -> subst 0 Vs E = W ->
  if in_dec N.eq_dec s ss then exists Us var, leads (subst 0 Vs (by_type L D i ss E B)) (subst 0 Us (B s var)) /\
    forall x, reached i s x -> subst 0 Us (var x) = rho x
  else fails (subst 0 Vs (by_type L D i ss E B)).
Proof.
  intros HVs HE; pose proof (filling _ _ _ _ _ parts) as values; rewrite (outer_is _ _ _ _ _ parts) in HE.
  set (var s := variable (bound (inner L D i s) ++ bound (outer L D i))); set (env := filled_in (bound (outer L D i)) ++ Vs).
  assert (exists Y, subst 0 env Y = rho (tagged_hole L) /\
    leads (subst 0 Vs (by_type L D i ss E B)) (subst 0 env (by_tag L D i ss Y (fun s => B s (var s))))) as (Y & HY & first).
  { unfold by_type, env, var; pose proof (proj1 (tagged_is_outside i)) as there; destruct outer.
    - destruct there as [->|[]]; eauto using leads_refl.
    - eexists; split; [|now apply matching_steps]. now apply variable_value, parts_in_scope. }
  pose proof (by_tag_steps env ss Y (fun s => B s (var s)) (closed_scope _ values _ _ HVs) HY) as second.
  destruct in_dec; [|eauto using fails_later]. eexists _, (var s); split; [eapply leads_trans; eassumption|].
  intros x Hx; unfold env; rewrite app_assoc, <- map_app; apply variable_value, in_or_app.
  destruct Hx as [[Hx other]|]; [right | left; now apply parts_in_scope].
  pose proof (proj1 (tagged_is_outside i)) as there; destruct outer; [simpl in *; intuition congruence | now apply parts_in_scope].
Qed.

Lemma entry_in_place Us var j R : (forall x, operand_of i x -> subst 0 Us (var x) = rho x) -> has_entries L = true ->
  nth_error (dictionary D i) j = Some R -> slot s v R (subst 0 Us (var (Item j))).
Proof.
  intros given listed HR; assert (nth_error (listed_in L D i) j = Some R) by (unfold listed_in, entries; now rewrite listed).
  rewrite given; [now apply parts | right; apply in_items, nth_error_Some; congruence].
Qed.

Lemma rebuilt_related Us var u : (forall x, operand_of i x -> subst 0 Us (var x) = rho x) -> Forall (has D (TIface i)) (dictionary D u) ->
  values (TIface u) v (interface_data L u s (subst 0 Us (var Own))
    (map (subst 0 Us) (map (fun R => var (Item (Coercions.position (name R) (dictionary D i)))) (listed_in L D u)))).
Proof.
  intros given Hu; rewrite (given Own) by now left. constructor; [apply parts | | eapply subtype_trans; [apply parts | now constructor]].
  unfold listed_in, entries; destruct has_entries eqn:listed; [|constructor].
  induction Hu as [|R ? HR%position_found]; constructor; auto using entry_in_place.
Qed.

End Opened.

(** * The steps of each piece *)

Lemma access_steps Vs s ts f t v V :
  Forall closed Vs -> values (TStruct s) v V -> declaration D s = Some ts -> nth_error ts f = Some t ->
  exists w W, FG.step D (Field v f) w /\ leads (subst 0 Vs (access L s (length ts) f V)) W /\ values t w W.
Proof.
  intros HVs HV Hs Hf; destruct (target_closed_value _ _ _ _ _ _ HV) as [_ closedV].
  destruct (values_struct _ _ _ _ _ _ _ Hs HV) as (ws & Ws & -> & same & HWs), (related_nth _ _ _ _ _ _ _ _ HWs Hf) as (w & W & Hw & HW & ?).
  exists w, W; repeat split; eauto using fg_redex, fg_field, source_values.
  pose (rho x := nth match x with Item j => j | _ => 0 end Ws unbound).
  rewrite <- (items_of rho Ws unbound), <- (struct_written L valid), (related_length _ _ _ _ _ _ HWs), <- (closedV 0 Vs) in same by auto.
  assert (there : In (Item f) (holes_in (struct_pattern L s (length ts)))) by (rewrite struct_holes, in_items, <- nth_error_Some; congruence).
  replace W with (rho (Item f)) by now apply nth_error_nth. unfold access; destruct struct_pattern as [x|c ps].
  - destruct there as [->|[]]; rewrite same; apply leads_refl.
  - rewrite <- (variable_value rho _ (bound (Made c ps)) Vs) by now apply parts_in_scope.
    apply matching_steps; auto. intros; eapply closed_value_nth, target_values, HWs.
Qed.

Hypothesis entries_related : forall s R v V,
  has D (TStruct s) R -> values (TStruct s) v V -> slot s v R (subst 0 [V] (entry_for L s R)).

(** Up to the call of a dictionary's entry. [Us] are the variables that this binds. *)
Lemma dispatch_steps Vs i j R Es v W : Forall closed Vs -> values (TIface i) v W -> nth_error (dictionary D i) j = Some R ->
  exists s V Y Us, values (TStruct s) v V /\ slot s v R Y /\ Forall closed Us /\ length Us = call_depth L D i /\
    leads (subst 0 Vs (call_iface L D i j (name R) W Es)) (call_by (entry_form L) Y V (map (subst 0 (Us ++ Vs)) Es)).
Proof.
  intros HVs HW HR; pose proof (proj2 (target_closed_value _ _ _ _ _ _ HW) 0 Vs (le_n _)) as closedW.
  destruct (interface_opens _ _ _ HW) as (s & rho & parts); pose proof parts as [values HV Hsub _ outside _ _]; exists s, (rho Own).
  assert (listed : In s (Coercions.implementers D i)) by now apply (listed_iff _ _ _ _ _ parts).
  assert (by_name : has_entries L = false -> slot s v R (Meth (name R) s)).
  { intros same%(no_entries L valid); invert Hsub. pose proof (entries_related s R v (rho Own)) as named; unfold entry_for in named.
    rewrite same in named; apply named, HV. eapply Forall_forall, nth_error_In; eassumption. }
  unfold call_iface, call_depth; destruct (tag_is_applied L) eqn:applied.
  - set (pair := fun s var => tuple _); pose proof (by_type_steps _ _ _ _ _ parts Vs (Coercions.implementers D i) W pair HVs closedW) as found.
    destruct in_dec; [destruct found as (Us & var & first & given) | easy].
    assert (operands : forall x, operand_of i x -> subst 0 Us (var x) = rho x) by auto using operand_reached, applied_has_tag.
    unfold pair at 2 in first; rewrite subst_tuple in first; cbn [map] in first; rewrite (operands Own) in first by now left.
    set (Y := subst 0 Us (if has_entries L then _ else _)) in first.
    assert (HY : slot s v R Y) by (unfold Y; destruct has_entries eqn:?; [eapply entry_in_place; eassumption | auto]).
    assert (both : Forall closed_value [rho Own; Y]) by (destruct HY as [[] _]; auto).
    exists Y, [rho Own; Y]; do 4 (split; auto using all_closed). cbn [subst].
    eapply leads_trans; [apply (leads_inside Phi (fun E => Case E _)); [apply case_context | exact first]|].
    eapply leads_step; [apply (case_in Phi Vs (Tuple 2) [rho Own; Y] [(_, _, _)]); auto using all_values; apply clause_first|].
    rewrite subst_call_by; apply leads_refl.
  - set (scope := binding_scope _); set (Us := map (written rho) scope).
    assert (given : forall x, In x (holes_in (outer L D i)) -> subst 0 (Us ++ Vs) (variable scope x) = rho x)
      by (intros; now apply variable_value, in_binding_scope).
    assert (operands : forall x, operand_of i x -> subst 0 (Us ++ Vs) (variable scope x) = rho x) by auto using operand_outside.
    set (F := if has_entries L then _ else _).
    assert (exists Y, slot s v R Y /\ leads (subst 0 (Us ++ Vs) F) Y) as (Y & ? & ?).
    { unfold F; destruct has_entries eqn:?; eexists; (split; [eauto using entry_in_place|]); [apply leads_refl|].
      pose proof (by_tag_steps _ _ _ _ _ parts (Us ++ Vs) (Coercions.implementers D i) _ (Meth (name R))
        (closed_scope _ values _ _ HVs) (given _ (proj1 (tagged_is_outside i)))). now destruct in_dec. }
    exists Y, Us; do 2 (split; [assumption|]). split; [now apply all_closed, written_values|]. split; [apply length_map|].
    eapply leads_trans; [apply (binding_steps Phi rho); congruence || assumption|]. fold scope Us; rewrite subst_call_by, (operands Own) by now left.
    apply (leads_inside Phi (fun F => apps F _)); [apply functions_context | assumption].
Qed.

Lemma cons_struct_steps s u v V : subtype D (TStruct s) (TIface u) -> values (TStruct s) v V ->
  exists W, leads (App (cons_struct_iface L D s u) V) W /\ values (TIface u) v W.
Proof.
  intros Hsub HV; eexists; split; [eapply leads_step, leads_refl; eapply tl_lambda, target_value, HV|].
  rewrite subst_interface; constructor; try assumption. inversion Hsub as [|? ? Hu%(entries_all L)]; subst.
  unfold listed_in; induction Hu; constructor; auto.
Qed.

Lemma cons_steps t u E v V : td_cons L D t u E -> values t v V -> exists W, leads (App E V) W /\ values u v W.
Proof.
  intros HE HV; destruct (closed_cons _ _ _ HE) as [_ closedE], (target_closed_value _ _ _ _ _ _ HV).
  destruct HE as [|i u Hu]; [apply cons_struct_steps; [now constructor | assumption]|].
  destruct (interface_opens _ _ _ HV) as (s & rho & parts); pose proof parts as [values _ Hsub _ outside tagged _].
  unfold cons_iface_iface in *; destruct (tag_is_applied L) eqn:applied.
  - set (B := fun s var => interface_data _ _ _ _ _).
    pose proof (by_type_steps _ _ _ _ _ parts [V] (Coercions.implementers D i) (Var 0) B ltac:(auto) eq_refl) as found.
    destruct in_dec as [|[]]; [destruct found as (Us & var & ? & given) | now apply (listed_iff _ _ _ _ _ parts)].
    eexists; split; [eapply leads_step; [now apply tl_lambda | eassumption]|].
    unfold B; rewrite subst_interface; eapply rebuilt_related; eauto using operand_reached, applied_has_tag.
  - eexists; split; [rewrite <- (closedE 0 []), outside by auto; now apply lambda_steps|].
    set (scope := lambda_scope _); set (Us := _ ++ []).
    assert (given : forall x, In x (holes_in (outer L D i)) -> subst 0 Us (variable scope x) = rho x)
      by (intros; now apply variable_value, in_lambda_scope).
    rewrite (filled_mapped (subst 0 Us) _ (but_tag (subst 0 Us (variable scope Tagging)) (data 0 u))) by (intros []; auto; apply subst_data).
    rewrite (filled_but_tag _ (data s u)); [eapply rebuilt_related; eauto using operand_outside | now intros []|].
    rewrite (one_tag L valid); pose proof (proj1 (tagged_is_outside i)) as there.
    unfold tagged_hole, inner, inner_parts, tag_is_applied in *; destruct has_tag, tag_parts; try easy.
    constructor; [now rewrite given | constructor].
Qed.

Lemma destr_steps o t u E v V : td_destr L D t u E -> values t v V -> asserted o = Some u ->
  (FG.step D (Node o [v]) v /\ exists W, leads (App E V) W /\ values u v W) \/ (FG.panic D (Node o [v]) /\ fails (App E V)).
Proof.
  intros HE HV Ho; pose proof (source_value _ _ _ _ _ _ HV).
  destruct (closed_destr _ _ _ HE) as [_ closedE], (target_closed_value _ _ _ _ _ _ HV).
  destruct HE as [i r _ | i u]; destruct (interface_opens _ _ _ HV) as (s & rho & parts); pose proof parts as [values HU _ _ outside tagged inside].
  all: destruct (values_own _ _ _ _ _ _ HU) as [<- _].
  - pose proof (proj1 (tagged_is_outside i)) as there; rewrite <- (app_nil_r (holes_in _)) in there.
    destruct (N.eq_dec (own v) r) as [<-|]; [left | right]; split.
    + eauto using fg_redex, fg_assert_any, sub_refl.
    + eexists; split; [|exact HU]. injection (written_with_part rho _ _ [outer L D i] tagged) as same.
      rewrite <- (closedE 0 []), outside, <- same by auto. eapply leads_trans; [now apply lambda_steps|].
      rewrite (subst_written _ _ rho), inside; [apply leads_refl|]. intros x Hx%contents_reached; apply variable_value, in_lambda_scope.
      rewrite <- (app_nil_r (holes_in _)); apply (holes_with_part _ _ x [_]). unfold reached in Hx; cbn [flat_map]; rewrite app_nil_r in *; tauto.
    + eapply fg_panic_any; eauto. now inversion 1.
    + eapply fails_later; [eapply leads_step, leads_refl; now apply tl_lambda|].
      apply (other_part_fails Phi rho values _ _ _ _ _ [outer L D i] tagged) with (i := 0); auto; [congruence|].
      rewrite outside; apply (from_start [_] []).
  - unfold destr_iface_iface; set (B := fun s var => App _ _).
    pose proof (by_type_steps _ _ _ _ _ parts [V] (Coercions.implementers D u) (Var 0) B ltac:(auto) eq_refl) as found.
    destruct in_dec as [Hsub|Hsub]; rewrite (listed_iff _ _ _ _ _ parts) in Hsub; [left | right]; split.
    + eauto using fg_redex, fg_assert_any.
    + destruct found as (Us & var & first & given), (cons_struct_steps _ _ _ _ Hsub HU) as (W & ? & ?). exists W; split; [|assumption].
      eapply leads_step; [now apply tl_lambda | eapply leads_trans; [exact first|]].
      unfold B; cbn [subst]; rewrite closed_cons_struct_iface, (subst_written _ _ rho), inside; auto using contents_reached.
    + eauto using fg_panic_any.
    + eapply fails_later, found. eapply leads_step, leads_refl; now apply tl_lambda.
Qed.

End Pieces.
