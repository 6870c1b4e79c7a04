(** Calls in any form: how a related function takes its applications, and which functions are related. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Values Repaired Layouts Matching LayoutRelation LayoutCoercions.
From Featherstep.Facts Require Import Lists ReductionFacts FGFacts TLFacts PatternFacts MatchingFacts LayoutFacts ValueFacts.
From Featherstep.Translation Require Import Closure.
Import ListNotations.

Notation types_in M ps := (map (type_at M) (all_holes ps)).
Notation arity M := (length (params (signature M))).

Lemma function_steps Phi Y A N G : function Y -> steps (TL.step Phi) N (App Y A) G -> TL.value G -> N <> 0.
Proof. intros [_ HY] H value ->; inversion H; subst; inversion value; now destruct Y. Qed.

Section Calls.
Variables (L : layout) (D : decls) (Phi : bindings) (h : half).
Notation method := (method L D Phi h).
Notation entry_at := (entry_at L D Phi h).
Notation related := (related L D Phi h).
Notation values k := (values L D (entry_at k)).
Notation all_related k := (all_related L D (entry_at k)).
Notation takes k := (takes L D Phi (entry_at k)).
Notation leads := (leads Phi).

Variable M : FG.method.
Notation call := (Node (OCall (name (signature M)))).
Notation as_body k := (fun vs => related k (result (signature M)) (FG.subst vs (body M))).

(** * From the relation to a call *)

(** As [takes], but [F] is related to the call itself, at the index that is left. *)
Fixpoint ready k ps us F :=
  match ps with
  | [] => False
  | p :: rest =>
      forall j vs Vs A, 0 < j <= k -> all_related j (map (type_at M) (holes_in p)) vs Vs -> spells [p] Vs [A] ->
      match rest with
      | [] => related j (result (signature M)) (call (us ++ vs)) (App F A)
      | _ => exists N G, steps (TL.step Phi) N (App F A) G /\ TL.value G /\ ready (j - count h 0 N) rest (us ++ vs) G
      end
  end.

Lemma ready_monotone k j ps us F : ready k ps us F -> j <= k -> ready j ps us F.
Proof. destruct ps; [easy|]. intros H ? i ? ? ? ?; apply H; lia. Qed.

(** With its other operands, the call enters [M]. *)
Definition enters ps us :=
  forall vs Vs, all_related 0 (types_in M ps) vs Vs -> FG.step D (call (us ++ vs)) (FG.subst (us ++ vs) (body M)).

Lemma enters_next k p ps us vs Vs : enters (p :: ps) us -> all_related k (map (type_at M) (holes_in p)) vs Vs -> enters ps (us ++ vs).
Proof.
  intros H ? ws Ws ?; rewrite <- app_assoc; apply (H _ (Vs ++ Ws)). simpl; rewrite map_app.
  apply related_app; [eapply all_monotone; [eassumption | lia] | assumption].
Qed.

Lemma enters_last k p us vs Vs : enters [p] us -> all_related k (map (type_at M) (holes_in p)) vs Vs ->
  steps (FG.step D) 1 (call (us ++ vs)) (FG.subst (us ++ vs) (body M)).
Proof. intros H ?; rewrite <- (app_nil_r (us ++ vs)); eapply steps_one, (enters_next k p []), none_related; eassumption. Qed.

(** An application reaches one value, whatever the index. *)
Lemma takes_next finally k p q rest us F vs Vs A : (forall i, i <= k -> takes i M (finally i) (p :: q :: rest) us F) ->
  all_related k (map (type_at M) (holes_in p)) vs Vs -> spells [p] Vs [A] ->
  exists N G, steps (TL.step Phi) N (App F A) G /\ TL.value G /\ forall i, i <= k -> takes i M (finally i) (q :: rest) (us ++ vs) G.
Proof.
  intros H HVs HA; destruct (H k (le_n _) _ _ _ HVs HA) as (N & G & ? & ? & _); exists N, G; do 2 (split; [assumption|]).
  intros i Hi; destruct (H i Hi _ _ _ (all_monotone _ _ _ _ _ _ _ _ _ HVs Hi) HA) as (N' & G' & ? & ? & ?).
  rewrite (same_end Phi (App F A) G G'); auto; eexists; eassumption.
Qed.

(** The source half pays for the index with fg-call. *)
Lemma paid_ready ps : forall k us F, enters ps us -> (forall i, i <= k - count h 1 0 -> takes i M (as_body i) ps us F) -> ready k ps us F.
Proof.
  induction ps as [|p rest IH]; intros k us F entering H; [apply (H 0); lia|]. intros j vs Vs A ? HVs HA.
  assert (below : all_related (j - count h 1 0) (map (type_at M) (holes_in p)) vs Vs) by (eapply all_monotone; eauto; lia).
  destruct rest as [|q rest].
  - eapply related_before; [eapply enters_last; eassumption | apply steps_zero | exact (H (j - count h 1 0) ltac:(lia) _ _ _ below HA)].
  - edestruct (takes_next (fun i => as_body i)) with (2 := below) (3 := HA) as (N & G & ? & ? & next); [intros; apply H; lia|].
    exists N, G; do 2 (split; [assumption|]). apply IH; [eauto using enters_next | intros; apply next; lia].
Qed.

(** The target half pays with the first step of the first application. *)
Lemma method_ready k fs us Y : function Y -> enters (call_patterns fs (arity M)) us -> method k fs M us Y -> 0 < k ->
  ready k (call_patterns fs (arity M)) us Y.
Proof.
  rewrite red_rel_method; intros HY entering H Hk; destruct call_patterns as [|p rest]; [exact (H 0 Hk)|]. intros j vs Vs A ? HVs HA.
  assert (below : all_related (j - 1) (map (type_at M) (holes_in p)) vs Vs) by (eapply all_monotone; eauto; lia).
  destruct rest as [|q rest].
  - destruct (H (j - 1) ltac:(lia) _ _ _ below HA) as (E & ?%steps_one & ?).
    eapply related_before; [eapply enters_last | | destruct h]; eassumption.
  - edestruct (takes_next (fun i => as_body i)) with (2 := below) (3 := HA) as (N & G & HG & value & next); [intros; apply H; lia|].
    pose proof (function_steps _ _ _ _ _ HY HG value). exists N, G; do 2 (split; [assumption|]).
    apply paid_ready; [eauto using enters_next | intros; apply next; destruct h; simpl in *; lia].
Qed.

(** Each application's operands are evaluated just before it. *)
Lemma ready_call ps : forall k us F es Es As, ready k ps us F -> TL.value F -> Forall FG.value us ->
  all_exps L D Phi h k (types_in M ps) es Es -> spells ps Es As -> related k (result (signature M)) (call (us ++ es)) (apps F As).
Proof.
  induction ps as [|p rest IH]; [easy|]; intros k us F all ? ? H ? ? Hes (Es & A & Ds & As & -> & -> & HA & HAs)%spells_first.
  simpl in Hes; rewrite map_app in Hes; apply exps_apart in Hes as (es & ds & -> & ? & Hds).
  2: { destruct (spells_lengths _ _ _ HA) as [-> _]; simpl; now rewrite length_map, app_nil_r. }
  apply (related_bind_pattern L D Phi h (type_at M) p Es A HA (fun es => call (us ++ es ++ ds)) (fun A => apps (App F A) As)).
  - apply (operands_before D (fun es => call (us ++ es))), operands_after; auto using node_context.
  - apply (context_compose Phi (fun F => apps F As)); auto using functions_context, argument_context.
  - assumption.
  - intros [|j] vs Vs V ? HVs HV; [apply related_zero|]. specialize (H (S j) _ _ _ ltac:(lia) HVs HV); destruct rest.
    + invert Hds; invert HAs; now rewrite app_nil_r.
    + destruct H as (N & G & ? & ? & ?); rewrite app_assoc.
      eapply related_before; [apply steps_zero | apply (steps_lift _ (fun F => apps F As)); [apply functions_context | eassumption]|].
      eapply IH; eauto; [apply Forall_app; eauto using source_values | eapply exps_monotone; eauto; lia].
Qed.

Lemma takes_all k finally ps : forall us F vs Vs As, takes k M finally ps us F -> all_related k (types_in M ps) vs Vs -> spells ps Vs As ->
  exists E, leads (apps F As) E /\ finally (us ++ vs) E.
Proof.
  induction ps as [|p rest IH]; [easy|]; intros us F all ? ? H HVs (Us & A & Ws & As & -> & -> & HA & HAs)%spells_first.
  simpl in HVs; rewrite map_app in HVs; apply related_apart in HVs as (vs & Us' & ws & Ws' & -> & same & HUs & HWs).
  apply same_halves in same as [<- <-].
  2: { destruct (spells_lengths _ _ _ HA) as [-> _]; simpl; now rewrite (related_length _ _ _ _ _ _ HUs), length_map, app_nil_r. }
  specialize (H _ _ _ HUs HA); destruct rest; [invert HWs; invert HAs; rewrite app_nil_r; eauto using leads_refl|].
  destruct H as (N & G & ? & _ & H); destruct (IH _ _ _ _ _ H HWs HAs) as (E & ? & ?). exists E; rewrite app_assoc; split; [|assumption].
  eapply leads_trans; [apply (leads_inside Phi (fun F => apps F As)); [apply functions_context | eexists]|]; eassumption.
Qed.

(** * From lambdas to the relation *)

Definition goes_on E F := exists E', TL.step Phi E E' /\ leads E' F.

Lemma goes_on_later E F G : leads E F -> goes_on F G -> goes_on E G.
Proof. intros [? []] (? & ? & ?); eexists; split; eauto. eapply leads_trans, leads_step; [eexists|..]; eassumption. Qed.

Lemma related_leads k t e E F : leads E F -> related k t e F -> related k t e E.
Proof. intros []; eauto using related_steps, steps_zero. Qed.

Lemma entered_related ps k t e E F : goes_on E F -> related k t e F -> once_entered Phi ps (related k t e) E.
Proof. intros (? & ? & ?) ?; destruct ps as [|? []]; simpl; eauto using related_leads, leads_step. Qed.

(** The holes [seen] have been given [Us]. *)
Lemma lambdas_take k (finally : list FG.exp -> TL.exp -> Prop) env B ps : Forall closed env -> ps <> [] ->
  forall us F seen Us scope, NoDup (seen ++ all_holes ps) -> Forall closed_value Us -> length Us = length seen ->
  (forall rho A, (forall x, closed_value (rho x)) -> map rho seen = Us -> TL.value A ->
     leads (App F A) (App (subst 0 (map (written rho) scope ++ env) (lambdas ps B)) A)) ->
  (forall rho vs E, (forall x, closed_value (rho x)) -> map rho seen = Us -> all_related k (types_in M ps) vs (map rho (all_holes ps)) ->
     goes_on E (subst 0 (map (written rho) (lambdas_scope ps ++ scope) ++ env) B) -> finally (us ++ vs) E) ->
  takes k M finally ps us F.
Proof.
  intros Henv; induction ps as [|p rest IH]; [easy|]; intros _ us F seen Us scope distinct HUs size is_lambda ends vs Vs A HVs HA.
  assert (values : Forall closed_value (Us ++ Vs)) by (apply Forall_app; eauto using target_values).
  assert (sizes : length (Us ++ Vs) = length (seen ++ holes_in p)).
  { now rewrite !length_app, (related_length _ _ _ _ _ _ HVs), length_map, size. }
  assert (next : forall rho, (forall x, closed_value (rho x)) -> map rho (seen ++ holes_in p) = Us ++ Vs ->
    map rho seen = Us /\ map rho (holes_in p) = Vs /\
    goes_on (App F A) (subst 0 (map (written rho) (lambda_scope p ++ scope) ++ env) (lambdas rest B))).
  { intros rho filling given; rewrite map_app in given; apply same_halves in given as [before <-]; [|now rewrite length_map].
    pose proof (spells_written rho [p]) as spelled; simpl in spelled; rewrite app_nil_r in spelled.
    injection (spells_unique _ _ _ HA _ spelled) as ->; repeat split; [assumption|].
    eapply goes_on_later; [apply (is_lambda rho), written_value; assumption|].
    rewrite map_app, <- app_assoc; now apply lambda_enters, closed_scope. }
  simpl in distinct; rewrite app_assoc in distinct; destruct (some_filling _ _ distinct _ values sizes) as (rho & filling & given).
  destruct (next _ filling given) as (? & here & goes), rest as [|q rest].
  { apply (ends rho); auto. simpl; now rewrite app_nil_r, here. }
  assert (reaches : forall G, goes_on (App F A) G -> leads (App F A) G) by (intros ? (? & ? & ?); eauto using leads_step).
  destruct (reaches _ goes) as [N ?]; eexists N, _; split; [eassumption|]. split; [constructor|].
  apply (IH ltac:(easy) _ _ _ _ (lambda_scope p ++ scope) distinct values sizes).
  - intros other ? ? (_ & _ & also)%next ?; [|assumption].
    rewrite (same_end Phi _ _ _ (reaches _ goes) (reaches _ also)) by constructor; apply leads_refl.
  - intros other ws E ? (? & same & _)%next ? ?; [|assumption]. rewrite <- app_assoc; apply (ends other); auto.
    + cbn [flat_map]; rewrite !(map_app _ (holes_in p)), same; now apply related_app.
    + unfold lambdas_scope; cbn [in_turn]; now rewrite <- app_assoc.
Qed.

(** A function that binds its operands and goes on to a body that is related. *)
Lemma lambdas_related k kept fs us env B Y : call_form kept fs -> Forall closed env ->
  let ps := call_patterns fs (arity M) in
  (forall A, TL.value A -> leads (App Y A) (App (subst 0 env (lambdas ps B)) A)) ->
  (forall j rho vs, j < k -> (forall x, closed_value (rho x)) -> all_related j (types_in M ps) vs (map rho (all_holes ps)) ->
     as_body j (us ++ vs) (subst 0 (map (written rho) (lambdas_scope ps) ++ env) B)) ->
  method k fs M us Y.
Proof.
  intros form Henv ps is_lambda body; apply red_rel_method; intros j ?.
  apply (lambdas_take j _ env B ps Henv (is_applied _ _ form _) us Y [] [] []); auto; [exact (call_distinct _ _ _ form)|].
  intros rho vs E; rewrite app_nil_r; eauto using entered_related.
Qed.

(** * Methods and entries *)

Hypothesis valid : is_valid L = true.
Hypothesis declared : lookup D (name (signature M)) (receiver M) = Some M.

Lemma call_step k vs Vs : all_related k (Typing.variables M) vs Vs -> FG.step D (call vs) (FG.subst vs (body M)).
Proof.
  inversion 1 as [|? ? ? ? ? ? HV]; subst; destruct (values_own _ _ _ _ _ _ HV) as [same _].
  apply fg_call_value; eauto using source_value, source_values. now rewrite same.
Qed.

Lemma operand_holes kept fs : call_form kept fs ->
  types_in M (call_patterns fs (arity M)) = if kept then params (signature M) else Typing.variables M.
Proof.
  intros form; rewrite call_holes, (operands_given _ _ _ _ form); pose proof (operand_types M) as types.
  destruct kept; [now injection types | assumption].
Qed.

Lemma method_enters : enters (call_patterns (method_form L) (arity M)) [].
Proof. intros vs Vs; rewrite (operand_holes _ _ (method_call L valid)); apply call_step. Qed.

Lemma entry_enters k v V : values k (TStruct (receiver M)) v V -> enters (call_patterns (entry_form L) (arity M)) (captured L v).
Proof.
  intros HV vs Vs; rewrite (operand_holes _ _ (entry_call L valid)); unfold captured; destruct entry_takes_receiver; [apply call_step|].
  intros; eapply (call_step 0), more_related; [eapply values_monotone; [exact HV | lia] | eassumption].
Qed.

Lemma call_spelled_by kept fs E Es : call_form kept fs -> length Es = arity M ->
  spells (call_patterns fs (arity M)) (if kept then Es else E :: Es) (fills (data 0 0) E Es fs).
Proof. intros form <-; rewrite <- (operands_given _ _ _ _ form); apply call_spelled. Qed.

Lemma method_call_related k Y e E es Es : function Y -> method k (method_form L) M [] Y ->
  related k (TStruct (receiver M)) e E -> all_exps L D Phi h k (params (signature M)) es Es ->
  related k (result (signature M)) (call (e :: es)) (call_by (method_form L) Y E Es).
Proof.
  intros HY ? ? Hes; destruct k; [apply related_zero|]. pose proof (method_call L valid) as form.
  eapply (ready_call _ _ []); [apply method_ready; eauto using method_enters with arith | apply HY | constructor | |].
  - rewrite (operand_holes _ _ form); constructor; eassumption.
  - exact (call_spelled_by _ _ _ _ form (exps_length _ _ _ _ _ _ _ _ Hes)).
Qed.

Lemma entry_call_related k Y v V es Es : function Y -> entry_at k M v Y ->
  values k (TStruct (receiver M)) v V -> all_exps L D Phi h k (params (signature M)) es Es ->
  related k (result (signature M)) (call (v :: es)) (call_by (entry_form L) Y V Es).
Proof.
  intros HY H HV Hes; destruct k; [apply related_zero|]. pose proof (entry_call L valid) as form.
  pose proof (call_spelled_by _ _ V _ form (exps_length _ _ _ _ _ _ _ _ Hes)) as spelled; pose proof (operand_holes _ _ form) as types.
  apply (method_ready _ _ _ _ HY (entry_enters _ _ _ HV)) in H; [|lia]. unfold captured in H; destruct entry_takes_receiver.
  - apply (ready_call _ _ [] _ _ _ _ H) with (4 := spelled); [apply HY | constructor|]. rewrite types; constructor; auto using related_values.
  - apply (ready_call _ _ [v] _ _ _ _ H) with (4 := spelled); [apply HY | eauto using source_value | now rewrite types].
Qed.

Lemma closed_wrapper m s n x : closed_at (S x) (wrapper L m s n x).
Proof.
  apply closed_lambdas, closed_call_by; [apply closed_meth | destruct entry_takes_receiver | apply Forall_map, Forall_forall; intros].
  all: first [apply closed_variable | apply closed_var]; lia.
Qed.

Lemma wrapper_is_lambda m s n x : exists B, wrapper L m s n x = Lam B.
Proof. unfold wrapper; pose proof (is_applied _ _ (entry_call L valid) n). destruct call_patterns; [easy | now eexists]. Qed.

Lemma wrapper_related k v env x : method k (method_form L) M [] (Meth (name (signature M)) (receiver M)) -> Forall closed env ->
  (entry_takes_receiver L = false -> values k (TStruct (receiver M)) v (nth x env unbound)) ->
  entry_at k M v (subst 0 env (wrapper L (name (signature M)) (receiver M) (arity M) x)).
Proof.
  intros H Henv kept; pose proof (entry_call L valid) as form.
  eapply (lambdas_related _ _ _ _ env _ _ form Henv); [intros; apply leads_refl|]. intros j rho vs Hj filling HVs.
  set (scope := lambdas_scope _); rewrite (operand_holes _ _ form) in HVs.
  assert (given : forall y, In y (all_holes (call_patterns (entry_form L) (arity M))) ->
    subst 0 (map (written rho) scope ++ env) (variable scope y) = rho y) by (intros; now apply variable_value, in_lambdas_scope).
  rewrite call_holes, (operands_given _ _ _ _ form) in *.
  rewrite subst_call_by, map_map, (map_ext_in _ rho (each_item _)) by (intros; apply given; destruct negb; simpl; auto).
  set (V := subst 0 _ (if entry_takes_receiver L then _ else _)).
  assert (operands : all_related j (Typing.variables M) (captured L v ++ vs) (V :: map rho (each_item (arity M)))).
  { unfold V, captured; destruct entry_takes_receiver; [rewrite given; simpl; auto|]. constructor; [|assumption].
    rewrite subst_var, <- (length_map (written rho)), app_nth2_plus. eapply values_monotone; [now apply kept | lia]. }
  rewrite red_rel_method in H; rewrite <- (operand_holes _ _ (method_call L valid)) in operands.
  edestruct takes_all with (1 := H j Hj) (2 := operands) as (E & ? & ends).
  { apply (call_spelled_by _ _ _ _ (method_call L valid)); now rewrite length_map, length_items. }
  eapply related_leads; [eassumption|]. destruct (call_patterns (method_form L) _) as [|? []]; try exact ends.
  destruct ends as (? & ? & ?); eauto using related_leads, leads_step, leads_refl.
Qed.

Lemma own_name_is_entry k v Y : entry_is_method L = true -> method k (method_form L) M [] Y -> entry_at k M v Y.
Proof. unfold LayoutRelation.entry_at, as_entry, captured; now intros [-> ->]%(same_calls L valid). Qed.

End Calls.
