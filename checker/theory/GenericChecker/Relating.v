(** The relation for FGG on symbolic values, read from right to left, and what TL's evaluation sees of them. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import Options FGG FGGTyping TL Dictionaries.
From Featherstep.Computing Require Import Tables.
From Featherstep.Computing Require Effects.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine.
From Featherstep.Checker Require Symbolic.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** What the variables of a lemma stand for: values with their types, and types with the heads of their bounds. *)
Record operands := Operands_of { operand_values : list (term * term); operand_types : list (term * N) }.

(** The three judgements that need each other.
    - [read F h like t V] is the value that [V] is related to at a type whose head is [h]. What TL does not show of its
      type arguments is guessed from the value that it should be [like], or from its type [t].
    - [stands F m s ts Y] is whether [Y] is related to the method [m] of [s[ts]].
    - [coerces F t i C] is whether [C] takes what is related at [t] to what is related at an interface with the head [i]. *)
Record judge := Judge {
  read : knowledge -> N -> option term -> option term -> symbol -> option term;
  stands : knowledge -> N -> N -> list term -> symbol -> bool;
  coerces : knowledge -> term -> N -> symbol -> bool }.

(** A certificate names a type with no arguments as it does in FG. *)
Definition plain_type t := match t with FG.TStruct h | FG.TIface h => TNamed h [] end.

Section Relating.
Variable T : setting.
Notation D := (source T).
Notation Phi := (target T).

(** A value can be looked into once the case knows the head of its type. *)
Definition seen F V :=
  match V with
  | At v t => match head_of T F t with Some h => if is_interface D h then Whole v h else Inner v | None => V end
  | _ => V
  end.

Definition representing ts := if_represented (has_reps T) (map Represents ts).

(** The same value by its form, if the case knows that. *)
Definition by_form F V :=
  match V with
  | Whole v i => need is_interface D i ;; Some (Data (K i) [tuple_of (Inner v :: map (Entry v) (names D i))])
  | Inner v =>
      s <- struct_of T F v ;;
      if is_scalar D s then Some (Data (K s) [Bare v]) else
      let ts := arguments_of T F v s in
      us <- each_some (instance T ts []) (fields D s) ;;
      Some (Data (K s) [tuple_of (zip_with At (fields_of T F v s) us ++ representing ts)])
  | Represents t => h <- head_of T F t ;; Some (Data (descriptor h) [tuple_of (map Represents (type_arguments T F t h))])
  | _ => None
  end.

Definition spelled_out F V := let V := seen F V in match by_form F V with Some V => V | None => V end.

Definition items V := match V with Data c Vs => need same_con c (Tuple (length Vs)) ;; Some Vs | _ => None end.

(** [V] as [c U]. *)
Definition opened F V := match spelled_out F V with Data c [U] => Some (c, U) | _ => None end.
Definition constructor_of F V := match opened F V with Some (Named (FG.TStruct s), _) => Some s | _ => None end.

(** The type that [V] represents. *)
Fixpoint type_within n F V :=
  match n, V with
  | _, Represents t => Some t
  | S n, Data (Other number) [U] =>
      let h := N.of_nat (Nat.div2 number) in
      Us <- items U ;;
      ts <- each_some (type_within n F) Us ;;
      need same_con (Other number) (descriptor h) &&& forallb (is_ground T F) ts ;;
      named T h ts
  | _, _ => None
  end.
Definition type_in := type_within (depth T).
Definition represents F t V := match type_in F V with Some u => equal T F t u | None => false end.

Definition claims_about m s := filter (fun L => (of_name L == m) &&& (of_receiver L == s)) (claims T).

(** Whether the lemma that [m@s] is related to its method is among the claims. *)
Definition is_declared m s :=
  existsb (fun L => match of_function L, of_argument L with SDeclared, None => true | _, _ => false end) (claims_about m s).

(** What [m@s] is once it has the evidence for so many type arguments, if it does nothing but take that apart. *)
Definition after_evidence m s count :=
  G <- definition Phi m s ;;
  let n := evidence_size (has_reps T) count in
  match count, G with
  | 0, _ => Some G
  | _, Lam (Case _ [(_, _, B)]) => need same_exp G (taking n B) &&& Effects.is_scoped n B ;; Some B
  | _, _ => None
  end.

(** The name of the method that a function is an entry for. *)
Definition name_in f := match f with Entry _ m | Related m _ | Name m _ => Some m | _ => None end.

(** A part of an operand, with its type. *)
Fixpoint part F (it : term * term) fs :=
  match fs with
  | [] => Some it
  | f :: fs =>
      s <- head_of T F (snd it) ;;
      need is_struct D s ;;
      t <- nth_error (fields D s) f ;;
      t <- instance T (type_arguments T F (snd it) s) [] t ;;
      v <- nth_error (fields_of T F (fst it) s) f ;;
      part F (v, t) fs
  end.
Definition operand F X x fs := it <- nth_error (operand_values X) x ;; part F it fs.

Definition is_equal F v decoded := match decoded with Some w => equal T F v w | None => false end.

Section Step.
Variable J : judge.

(** The value that [V] is related to at the type [t]. *)
Definition decode F t like V :=
  match match V with At v u => need equal T F t u ;; Some v | _ => None end with
  | None => h <- head_of T F t ;; v <- read J F h like (Some t) V ;; need has_type T F v t ;; Some v
  | found => found
  end.

(** The same at its own type. *)
Definition decode_inner F like V :=
  match seen F V with Inner v => Some v | _ => s <- constructor_of F V ;; need negb (is_interface D s) ;; read J F s like None V end.

Definition is_related F t v V := is_equal F v (decode F t (Some v) V).
Definition is_related_inside F v V := is_equal F v (decode_inner F (Some v) V).

(** Whether [Y] is related to the method [m] of [v], whichever struct that is. *)
Definition is_entry F v m Y :=
  match Y with Entry w n => (m == n) &&& same_term v w | _ => false end |||
  for_each T F v (fun s =>
    match (if struct_of T F v then Some F else narrowed T F v [s]) with Some F => stands J F m s (arguments_of T F v s) Y | None => true end).

Definition meets F t b := match head_of T F b with Some i => is_interface D i &&& is_within T F t b | None => false end.

(** red-rel-evidence, for [ts] at the bounds [bs]. *)
Definition is_evidence F ts bs Vs :=
  all2 (meets F) ts bs &&&
  all2 (fun '(t, b) C => match head_of T F b with Some i => coerces J F t i C | None => false end) (combine ts bs) (firstn (length ts) Vs) &&&
  all2 (represents F) (if_represented (has_reps T) ts) (skipn (length ts) Vs).

Definition read_struct F s like t Vs :=
  let count := length (fields D s) in
  let likes := match like with Some v => map Some (fields_of T F v s) | None => [] end in
  ts <- (if has_reps T then each_some (type_in F) (skipn count Vs) else
        need is_nil (skipn count Vs) ;;
        Some match like, t with Some v, _ => arguments_of T F v s | _, Some t => type_arguments T F t s | _, _ => [] end) ;;
  need forallb (is_ground T F) ts ;;
  us <- each_some (instance T ts []) (fields D s) ;;
  vs <- all_some (fun '(f, u) => decode F u (nth f likes None)) (combine (seq 0 (length us)) us) (firstn count Vs) ;;
  struct_value T F s ts vs.

Definition read_step F h like t V :=
  match match seen F V with
        | Whole v i => need i == h ;; Some v
        | Inner v => need is_struct_of T F v h ;; Some v
        | _ => None
        end with
  | None =>
      '(c, U) <- opened F V ;;
      need same_con c (K h) ;;
      match declared D h, U, items U with
      | FGG.Scalar, Bare v, _ => need is_struct_of T F v h ;; Some v
      | Struct _ _, _, Some Vs => read_struct F h like t Vs
      | Interface _ _, _, Some (V :: Ys) =>
          v <- decode_inner F like V ;; need for_each T F v (is_own D) &&& all2 (is_entry F v) (names D h) Ys ;; Some v
      | _, _, _ => None
      end
  | found => found
  end.

Definition is_view F w v t V :=
  match w, V with
  | AsWhole, _ => is_related F t v V
  | AsInner, _ => is_related_inside F v V
  | AsBare, Bare u => equal T F v u
  | AsEntry m, _ => is_entry F v m V
  | AsHeld m, Held f [_] [u] => match name_in f with Some n => m == n | None => false end &&& equal T F v u
  | _, _ => false
  end.

(** Whether [V] is of a shape. *)
Fixpoint fits F X p V :=
  match p with
  | SAny => true
  | SMethod m s => match V with Name n r => (m == n) && (s == r) | _ => false end
  | SLiteral c => match V with Bare v => match literal_of F v with Some d => same_literal c d | None => false end | _ => false end
  | SData c ps => match spelled_out F V with Data d Vs => same_con c d &&& all2 (fits F X) ps Vs | _ => false end
  | SClosure ps B => match V with Closure env C => same_exp B C &&& all2 (fits F X) ps env | _ => false end
  | SRelated t => if t <- any_instance T [] (plain_type t) ;; decode F t None V then true else false
  | SEntry m s => stands J F m s [] V
  | SPart x fs w => match operand F X x fs with Some (v, t) => is_view F w v t V | None => false end
  | SDeclared => false
  | SEvidence p => match nth_error (operand_types X) p with Some (t, i) => coerces J F t i V | None => false end
  | SRepresentation p => match nth_error (operand_types X) p with Some (t, _) => represents F t V | None => false end
  | SBounded x fs p =>
      match operand F X x fs, nth_error (operand_types X) p with
      | Some (v, _), Some (_, i) => is_equal F v (read J F i (Some v) None V)
      | _, _ => false
      end
  end.

(** Whether a closure of [G] in [env] is [m@s], applied to related evidence for [ts]. *)
Definition is_applied F m s ts G env :=
  match lookup D m s, after_evidence m s (length ts) with
  | Some M, Some B =>
      same_exp G B &&& is_declared m s &&&
      match each_some (instance T ts []) (receiver_bounds M) with
      | Some bs => is_evidence F ts bs (firstn (evidence_size (has_reps T) (length ts)) env)
      | None => false
      end
  | _, _ => false
  end.

Definition by_lemma F m s ts Y :=
  match M <- lookup D m s ;; bs <- each_some (instance T ts []) (receiver_bounds M) ;; Some (M, bs) with
  | Some (M, bs) =>
      let X := Operands_of [] (combine ts (map head (receiver_bounds M))) in
      existsb (fun L => if of_argument L then false else fits F X (of_function L) Y) (claims_about m s) &&& all2 (meets F) ts bs
  | None => false
  end.

Definition stands_step F m s ts Y :=
  match Y, ts with
  | Entry v n, _ => (m == n) &&& is_struct_of T F v s &&& all2 (equal T F) (arguments_of T F v s) ts
  | Related n r, [] => (m == n) && (s == r)
  | Name n r, [] => (m == n) &&& (s == r) &&& (arity D s =? 0) &&& is_declared m s
  | Closure env B, _ :: _ => is_applied F m s ts (Lam B) env
  | _, _ => false
  end ||| by_lemma F m s ts Y.

(** * TL's evaluation *)

Definition shows_types := has_reps T ||| negb (existsb (is_generic D) (structs D)).

Definition head_shown F V := match seen F V with Whole _ i => Some i | Inner v => struct_of T F v | _ => constructor_of F V end.

(** The values that a primitive's operands are related to, all at one type or at one head. *)
Definition tl_operands F p tuple :=
  Vs <- items tuple ;;
  let at_head h := each_some (read J F h None None) Vs in
  let compared V := h <- head_shown F V ;; need is_interface D h ||| is_own D h ;; at_head h in
  match need is_equality p &&& shows_types ;;
        match Vs with
        | [At _ t; _] => match each_some (decode F t None) Vs with None => first_some compared Vs | found => found end
        | [_; _] => first_some compared Vs
        | _ => None
        end with
  | None => s <- constructor_of F (hd Any Vs) ;; need is_scalar D s ;; at_head s
  | found => found
  end.

Definition tl_primitive F p tuple := match tl_operands F p tuple with Some vs => primitive_on T F p vs | None => Unclear end.
Definition condition_in F V := need is_scalar D 2 ;; read J F 2 None None V.

Definition sight_of F :=
  Sight (spelled_out F) (fun G V => match G with Coercion t i => v <- decode F t None V ;; Some (Whole v i) | _ => None end)
    (fun _ V => V) (tl_primitive F) (fun V => v <- condition_in F V ;; literal_of F v) (is_allowed D).

(** The value that TL comes to, entering every known function. *)
Fixpoint value_within n S (run : tl_run) :=
  match n, run with
  | _, (Give V, []) => Some V
  | Datatypes.S n, _ =>
      next <- match move_by S run, run with
              | None, (Give A, Function G :: L) => enter_in (definition Phi) G A L
              | next, _ => next
              end ;;
      value_within n S next
  | _, _ => None
  end.

(** A known function is evidence if it gives a related value for an unknown one. *)
Definition coerces_step F t i C :=
  match C with
  | Coercion u j => (i == j) &&& equal T F t u
  | _ =>
      let (v, F) := (next_unknown F, with_value F (resolved F t)) in
      match value_within (depth T) (sight_of F) (Give (At v t), [Function C]) with
      | Some V => is_equal F v (read J F i (Some v) None V)
      | None => false
      end
  end.

End Step.

(** Each field waits for its operands, so that Coq makes no level that it does not need. *)
Fixpoint judge_within n :=
  match n with
  | 0 => Judge (fun _ _ _ _ _ => None) (fun _ _ _ _ _ => false) (fun _ _ _ _ => false)
  | S n => Judge (fun F => read_step (judge_within n) F) (fun F => stands_step (judge_within n) F) (fun F => coerces_step (judge_within n) F)
  end.

(** * Instances of shapes *)

Definition viewed w v t :=
  match w with
  | AsWhole => At v t
  | AsInner => Inner v
  | AsBare => Bare v
  | AsEntry m => Entry v m
  | AsHeld m => Held (Entry v m) [Inner v] [v]
  end.

Definition in_order {A B} (f : A -> knowledge -> option (B * knowledge)) :=
  fix all l F := match l with [] => Some ([], F) | a :: l => '(b, F) <- f a F ;; '(bs, F) <- all l F ;; Some (b :: bs, F) end.

(** A value that stands for all of a shape. *)
Fixpoint most_general X p F :=
  match p with
  | SAny => Some (Any, F)
  | SMethod m s => Some (Name m s, F)
  | SLiteral c => need is_allowed D c ;; Some (Bare (Scalar c), F)
  | SData c ps => '(Vs, F) <- in_order (most_general X) ps F ;; Some (Data c Vs, F)
  | SClosure ps B => '(env, F) <- in_order (most_general X) ps F ;; Some (Closure env B, F)
  | SRelated t => t <- any_instance T [] (plain_type t) ;; Some (At (next_unknown F) t, with_value F t)
  | SEntry m s => Some (Related m s, F)
  | SPart x fs w => '(v, t) <- operand F X x fs ;; Some (viewed w v t, F)
  | SDeclared => None
  | SEvidence p => '(t, i) <- nth_error (operand_types X) p ;; Some (Coercion t i, F)
  | SRepresentation p => '(t, _) <- nth_error (operand_types X) p ;; Some (Represents t, F)
  | SBounded x fs p => '(v, _) <- operand F X x fs ;; '(_, i) <- nth_error (operand_types X) p ;; Some (Whole v i, F)
  end.

(** The TL values where a shape names the whole of variable [x], each with its view. *)
Fixpoint places_of F x p V : list (view * symbol) :=
  match p, V, spelled_out F V with
  | SPart y [] w, _, _ => if x =? y then [(w, V)] else []
  | SData _ ps, _, Data _ Vs | SClosure ps _, Closure Vs _, _ => concat (zip_with (places_of F x) ps Vs)
  | _, _, _ => []
  end.

End Relating.

Notation judged T := (judge_within T (depth T)).
