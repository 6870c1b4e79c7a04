(** FG's symbolic values, the relation on them, and symbolic evaluation. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Export Options.
From Featherstep.Spec Require Import FG Typing TL Layouts Matching.
From Featherstep.Spec Require LayoutRelation LayoutCoercions.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Checker Require Import Certificate.
From Featherstep.Checker Require Export Symbols TargetMachine.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** What the proofs of one program share. *)
Record theory := Theory {
  forms : layout; source : decls; target : bindings; inhabitants : type -> list N; depth : nat;
  claims : list lemma; returns : list N; loops : list (N * N); printers : list N; compared_at : list type;
  (** The same again, as tables. *)
  tabled : tables source;
  defined : quick2 (definition target);
  inhabits : quick2 (fun t s => member s (inhabitants t));
  claim_at : quick (fun number : N => nth_error claims number);
  claims_about : quick2 (fun m s => filter (fun L => of_name L == m) (filter (fun L => of_receiver L == s) claims)) }.

Section Symbolic.
Variable T : theory.
Notation D := (source T).
Notation X := (tabled T).
Notation captured := (LayoutRelation.captured (forms T)).

(** * FG values *)

Definition declared_type v :=
  match v with
  | Unknown _ t => t
  | Part _ s f => nth f (Table.fields X s) (TStruct s)
  | Built s _ | Computed _ _ s => TStruct s
  | Scalar c => TStruct (kind c)
  end.

Definition types (F : facts) v :=
  match first_some (fun fact => match fact with Among u ss => need same_term v u ;; Some ss | _ => None end) F with
  | Some ss => ss
  | None => inhabitants T (declared_type v)
  end.

Definition struct_of F v := match types F v with [s] => Some s | _ => None end.
Definition is_struct F v s := match struct_of F v with Some r => r == s | None => false end.
Definition is_of_type F v t := same_type (declared_type v) t ||| every (inhabits T t) (types F v).

Definition field v s f := match v with Built _ vs => nth f vs v | _ => Part v s f end.
Definition fields_of v s := map (field v s) (seq 0 (length (Table.fields X s))).

Definition is_stated_equal (F : facts) a b :=
  existsb (fun fact =>
    match fact with
    | Truth (Computed PEq [x; y] _) true | Same x y => same_term a x &&& same_term b y ||| same_term a y &&& same_term b x
    | _ => false
    end) F.

Fixpoint equal_within n F a b :=
  same_term a b ||| is_stated_equal F a b |||
  match n, struct_of F a with
  | S n, Some s => negb (is_scalar D s) &&& is_struct F b s &&& all2 (equal_within n F) (fields_of a s) (fields_of b s)
  | _, _ => false
  end.
Definition equal := equal_within (depth T).

(** * Scalars

    A condition has one spelling, so that a case knows it again. *)

Definition scalar_kind F v := s <- struct_of F v ;; need is_scalar D s ;; Some s.

(** A condition without its negation, and whether it had none. *)
Definition positive v := match v with Computed PNot [u] _ => (u, false) | _ => (v, true) end.

Definition literal_of (F : facts) v :=
  match v with
  | Scalar c => Some c
  | _ =>
      let (u, sign) := positive v in
      b <- first_some (fun fact => match fact with Truth x b => need same_term u x ;; Some b | _ => None end) F ;;
      Some (LBool (Bool.eqb b sign))
  end.

Definition negation F v :=
  match literal_of F v, positive v with
  | Some (LBool b), _ => Scalar (LBool (negb b))
  | _, (u, false) => u
  | _, _ => Computed PNot [v] 2
  end.

Definition equation a b := if same_term a b then Scalar (LBool true) else Computed PEq (ordered a b) 2.

Definition respelled F p vs s :=
  match p, vs, s with
  | PNot, [a], _ => negation F a
  | PEq, [a; b], _ => equation a b
  | PNe, [a; b], _ => negation F (equation a b)
  | PGt, [a; b], _ => Computed PLt [b; a] s
  | PGe, [a; b], _ => negation F (Computed PLt [a; b] s)
  | PLe, [a; b], _ => negation F (Computed PLt [b; a] s)
  | (PAdd | PMul), [a; b], 0%N => Computed p (ordered a b) s
  | _, _, _ => Computed p vs s
  end.

(** The kind of the result, if the operands are right for the primitive. *)
Definition kind_of F p vs :=
  need length vs =? operands p ;;
  if is_equality p then need is_scalar D 2 ;; Some 2%N else
  s <- scalar_kind F (hd (Scalar (LBool true)) vs) ;;
  need forallb (fun v => is_struct F v s) vs ;;
  result_kind p s.

Definition decide F v (next : bool -> verdict) :=
  match literal_of F v with Some (LBool b) => next b | _ => Asks (Whether (fst (positive v))) end.

Definition is_zero F v :=
  match literal_of F v with Some c => Scalar (LBool (same_literal c (LInt Z0))) | None => equation v (Scalar (LInt Z0)) end.

Definition primitive_on F p vs :=
  match kind_of F p vs, each_some (literal_of F) vs with
  | None, _ => Unclear
  | Some _, Some cs =>
      match FG.primitive p (map (fun c => Literal c) cs) with Gives c => Yields (Scalar c) | Fails => Panics | _ => Unclear end
  | Some s, None =>
      match p, vs with
      | PPrint _, _ => Unclear
      | (PDiv | PRem), [_; b] => decide F (is_zero F b) (fun zero => if zero then Panics else Yields (Computed p vs s))
      | _, _ => Yields (respelled F p vs s)
      end
  end.

(** The struct whose fields these are, or else a new one. *)
Definition rebuilt s vs :=
  match vs with
  | Part v r 0 :: _ => if (r == s) &&& all2 same_term vs (fields_of v s) then v else Built s vs
  | _ => Built s vs
  end.

Fixpoint plainest F v :=
  match v with
  | Built s vs => match rebuilt s vs with Built _ _ => Built s (map (plainest F) vs) | whole => whole end
  | _ => match struct_of F v with Some s => match Table.declaration X s with Some [] => Built s [] | _ => v end | None => v end
  end.

(** TL cannot tell a struct from its field if the layout does not, nor a struct from one that is rebuilt of its
    parts. So both sides compare what is left without those. *)
Fixpoint comparands n F t a b :=
  match n, single_form (forms T), t with
  | S n, One, TStruct s =>
      match Table.declaration X s with
      | Some [u] => if is_struct F a s &&& is_struct F b s then comparands n F u (field a s 0) (field b s 0) else [a; b]
      | _ => [a; b]
      end
  | _, _, _ => [a; b]
  end.

(** A primitive on operands of type [t]. *)
Definition primitive_at F p t vs :=
  match is_equality p, vs with
  | true, [a; b] => primitive_on F p (map (plainest F) (comparands (depth T) F t a b))
  | _, _ => primitive_on F p vs
  end.

Fixpoint at_path F v fs :=
  match fs with
  | [] => Some v
  | f :: fs => s <- struct_of F v ;; ts <- Table.declaration X s ;; _ <- nth_error ts f ;; at_path F (field v s f) fs
  end.

Fixpoint formula_term F vs f :=
  match f with
  | FPart x fs => v <- nth_error vs x ;; v <- at_path F v fs ;; _ <- scalar_kind F v ;; Some v
  | FLiteral c => need is_allowed D c ;; Some (Scalar c)
  | FOp p fs => us <- each_some (formula_term F vs) fs ;; match primitive_on F p us with Yields v => Some v | _ => None end
  end.

(** The value, with its type, that a worker's result is related to if the method's is [v]. *)
Definition promise F t g vs v :=
  match g with
  | Result => Some (v, t)
  | Formula f => need is_of_type F v t ;; u <- formula_term F (vs ++ [v]) f ;; s <- struct_of F u ;; Some (u, TStruct s)
  | Nothing => None
  end.

(** * TL values *)

Definition image v t := match t with TStruct _ => Inner v | TIface i => Whole v i end.

Definition data_for s i h Vs := Data (constructor_for s i h (length Vs)) Vs.
Definition dictionary_at i := entries (forms T) (Table.dictionary X i).

(** An interface value that is no more than the value inside is that value. *)
Definition seen V := match V, interface_form (forms T) with Whole v _, One => Inner v | _, _ => V end.

(** The same value by its form, if the case knows that. *)
Definition by_form F V :=
  match V with
  | Whole v i =>
      let made h Vs := match h with Tag => Tagged v Vs | _ => data_for 0 i h Vs end in
      Some (filled made (Inner v) (map (fun R => Entry v (name R)) (dictionary_at i)) (interface_form (forms T)))
  | Inner v =>
      s <- struct_of F v ;;
      if is_scalar D s then Some (Data (Named (TStruct s)) [Bare v]) else
      let Vs := zip_with image (fields_of v s) (Table.fields X s) in
      Some (filled (data_for s 0) (hd Any Vs) Vs (form_for (forms T) (length Vs)))
  | Tagged v Vs => s <- struct_of F v ;; Some (Data (Named (TStruct s)) Vs)
  | Noted _ V => Some V
  | _ => None
  end.

(** A struct may be its field, and that another struct. *)
Fixpoint spelled_within n F V := match n, by_form F V with S n, Some V => spelled_within n F V | _, _ => V end.
Definition spelled_out := spelled_within (depth T).

Definition parts F V := match spelled_out F V with Data c Vs => Some (c, Vs) | _ => None end.
Definition constructor_of F V := match parts F V with Some (Named t, _) => Some t | _ => None end.

Definition items F V := '(c, Vs) <- parts F V ;; need same_con c (Tuple (length Vs)) ;; Some Vs.

(** A reader finds what a value has in the holes of a form, from left to right. *)
Definition reader := symbol -> option (list symbol).
Definition read_hole : reader := fun V => Some [V].
Definition parts_under F c : reader := fun V => '(d, Vs) <- parts F V ;; need same_con c d ;; Some Vs.
Definition read_data (inside : reader) (readers : list reader) : reader :=
  fun V => Vs <- inside V ;; found <- all_some (fun (read : reader) V => read V) readers Vs ;; Some (concat found).

Fixpoint read F p : reader := match p with Hole _ => read_hole | Made c ps => read_data (parts_under F c) (map (read F) ps) end.

Definition read_interface F i (at_tag : list reader -> reader) (hole : reader) :=
  let made h readers := match h with Tag => at_tag readers | _ => read_data (parts_under F (constructor_for 0 i h (length readers))) readers end in
  filled made hole (map (fun _ => hole) (dictionary_at i)) (interface_form (forms T)).

(** What an interface value has in its holes, as the value inside and the entries. *)
Definition apart found :=
  match gaps (interface_form (forms T)), found with
  | _, [] => None
  | Many :: _, _ => Some (last found Any, removelast found)
  | _, V :: Ys => Some (V, Ys)
  end.

(** Whether an entry is first applied to its receiver as it is. *)
Definition takes_receiver_alone := match entry_form (forms T) with One :: _ => true | _ => false end.

(** Whether the lemma that [m@s] is related to its method is among the claims. *)
Definition is_declared m s :=
  existsb (fun L => match of_function L, of_argument L with SDeclared, None => true | _, _ => false end) (claims_about T m s).

Fixpoint part v t fs :=
  match fs, t with
  | [], _ => Some (v, t)
  | f :: fs, TStruct s => us <- Table.declaration X s ;; u <- nth_error us f ;; part (field v s f) u fs
  | _, _ => None
  end.

Definition operand vs ts x fs := v <- nth_error vs x ;; t <- nth_error ts x ;; part v t fs.

(** * The relation, read from right to left *)

Section Step.
(** The FG value that a TL value is related to, and whether a function is an entry for a method.
    An entry that takes no receiver is one only at the receiver in the list. *)
Variable decode : facts -> type -> symbol -> option term.
Variable stands_for : facts -> N -> N -> list term -> symbol -> bool.

Definition is_equal F v decoded := match decoded with Some w => equal F v w | None => false end.

Definition decode_inner F V :=
  match seen V with
  | Inner v | Noted v _ => Some v
  | _ => match constructor_of F V with Some (TStruct s) => decode F (TStruct s) V | _ => None end
  end.

(** Whether [V] is related to [v] at its own type, which [V] need not show. *)
Definition is_inside F v V :=
  is_equal F v (decode_inner F V) |||
  negb (structs_show_tag (forms T)) &&& match struct_of F v with Some s => is_equal F v (decode F (TStruct s) V) | None => false end.

Definition is_entry F v m Y :=
  match Y with Entry w n => (m == n) &&& same_term v w | _ => false end |||
  forallb (fun s => stands_for (Among v [s] :: F) m s (captured v) Y) (types F v).

Definition decode_struct F s V :=
  match Table.declaration X s with
  | Some ts => Vs <- read F (struct_pattern (forms T) s (length ts)) V ;; vs <- all_some (decode F) ts Vs ;; Some (rebuilt s vs)
  | None => match parts_under F (Named (TStruct s)) V with Some [Bare v] => need is_struct F v s ;; Some v | _ => None end
  end.

(** [tag] gives the parts under the tag, and [inside] decodes the value inside. *)
Definition decode_tagged F i tag (inside : symbol -> option term) V :=
  found <- read_interface F i (read_data tag) read_hole V ;;
  '(V, Ys) <- apart found ;;
  v <- inside V ;;
  need is_of_type F v (TIface i) ;;
  need all2 (fun R => is_entry F v (name R)) (dictionary_at i) Ys ;;
  Some v.

Definition decode_iface F i V :=
  if negb (has_tag (forms T)) then decode_tagged F i (fun _ => None) (decode_inner F) V else
  found <- read_interface F i (fun _ => read_hole) (fun _ => Some []) V ;;
  match spelled_out F (hd Any found) with
  | Data (Named (TStruct s)) _ => decode_tagged F i (parts_under F (Named (TStruct s))) (decode F (TStruct s)) V
  | Tagged v _ =>
      decode_tagged F i (fun G => match spelled_out F G with Tagged w Vs => need same_term v w ;; Some Vs | _ => None end)
        (fun V => match V with Inner w => need same_term v w ;; Some v | _ => None end) V
  | _ => None
  end.

Definition decode_step F t V :=
  match t with
  | TStruct s =>
      match match seen V with Inner v | Noted v _ => need is_struct F v s ;; Some v | _ => None end with
      | None => decode_struct F s V
      | found => found
      end
  | TIface i => match match V with Whole v j => need i == j ;; Some v | _ => None end with None => decode_iface F i V | found => found end
  end.

Definition is_view F w v t V :=
  match w, V with
  | AsWhole, _ => is_equal F v (decode F t V)
  | AsInner, _ => is_inside F v V
  | AsBare, Bare u => equal F v u
  | AsEntry m, _ => is_entry F v m V
  | AsHeld m, Held f [_] [u] =>
      match f with Entry _ n | Related n _ => m == n | Name n _ => (m == n) &&& entry_is_method (forms T) | _ => false end
      &&& takes_receiver_alone &&& equal F v u
  | _, _ => false
  end.

(** Whether [V] is of a shape, for a call whose operands are [vs], of the types [ts]. *)
Fixpoint fits F vs ts p V :=
  match p with
  | SAny => true
  | SMethod m s => match V with Name n r => (m == n) && (s == r) | _ => false end
  | SLiteral c => match V with Bare v => match literal_of F v with Some d => same_literal c d | None => false end | _ => false end
  | SData c ps =>
      match parts F V with Some (d, Vs) => same_con c d &&& all2 (fits F vs ts) ps Vs | None => false end
  | SClosure ps B =>
      match V with Closure env C => same_exp B C &&& all2 (fits F vs ts) ps env | _ => false end
  | SRelated t => if decode F t V then true else false
  | SEntry m s => entry_takes_receiver (forms T) &&& stands_for F m s [] V
  | SPart x fs w => match operand vs ts x fs with Some (v, t) => is_view F w v t V | None => false end
  | _ => false
  end.

(** Whether [Y] is [m@s], or does nothing but call it, whichever the layout has for an entry. *)
Definition forwards F m s vs Y :=
  match Y with
  | Name n r => (m == n) &&& (s == r) &&& entry_is_method (forms T)
  | Closure env B =>
      match Table.lookup X m s with
      | Some M =>
          let is_wrapper x := same_exp (Lam B) (LayoutCoercions.wrapper (forms T) m s (length (params (signature M))) x) in
          negb (entry_is_method (forms T)) &&&
          match vs with
          | [] => is_wrapper 0
          | v :: _ => existsb (fun x => is_wrapper x &&& is_inside F v (nth x env Any)) (seq 0 (length env))
          end
      | None => false
      end
  | _ => false
  end.

Definition stands_step F m s vs Y :=
  match Y with
  | Entry v n => (m == n) &&& is_struct F v s &&& all2 (equal F) vs (captured v)
  | Related n r => (m == n) && (s == r)
  | _ =>
      forwards F m s vs Y &&& is_declared m s |||
      existsb (fun L => if of_argument L then false else fits F vs (captured (TStruct s)) (of_function L) Y) (claims_about T m s)
  end.

(** The value that [V] is related to at its own type, if that is declared as [t]. *)
Definition decode_own F t V :=
  match t with TStruct _ => if structs_show_tag (forms T) then decode_inner F V else decode F t V | _ => decode_inner F V end.

(** A guess at operand [x] of a lemma's call, from where the shape names it. [fits] checks it. *)
Fixpoint find_operand F x t p V :=
  let first := fix first ps Vs :=
    match ps, Vs with
    | p :: ps, V :: Vs => match find_operand F x t p V with None => first ps Vs | found => found end
    | _, _ => None
    end in
  match p with
  | SPart y [] AsWhole => need x =? y ;; decode F t V
  | SPart y [] AsInner => need x =? y ;; decode_own F t V
  | SPart y [] AsBare => match V with Bare v => need x =? y ;; Some v | _ => None end
  | SData _ ps => '(_, Vs) <- parts F V ;; first ps Vs
  | SClosure ps _ => match V with Closure env _ => first ps env | _ => None end
  | _ => None
  end.

End Step.

Fixpoint decode_within n F t V :=
  match n with 0 => None | S n => decode_step (decode_within n) (stands_within n) F t V end
with stands_within n F m s vs Y :=
  match n with 0 => false | S n => stands_step (decode_within n) (stands_within n) F m s vs Y end.

Definition decode := decode_within (depth T).
Definition stands_for := stands_within (depth T).
Definition is_related F t v V := is_equal F v (decode F t V).

Definition viewed w v t :=
  match w with
  | AsWhole => Some (image v t)
  | AsInner => Some (Inner v)
  | AsBare => Some (Bare v)
  | AsEntry m => _ <- Table.spec_of X t m ;; Some (Entry v m)
  | AsHeld m => _ <- Table.spec_of X t m ;; need takes_receiver_alone ;; Some (Held (Entry v m) [Inner v] [v])
  end.

Definition in_order {A B} (f : A -> nat -> option (B * nat)) :=
  fix all l n :=
    match l with
    | [] => Some ([], n)
    | a :: l => '(b, n) <- f a n ;; '(bs, n) <- all l n ;; Some (b :: bs, n)
    end.

(** A value that stands for all of a shape. Its unknowns are numbered from [n]. *)
Fixpoint instance vs ts p n :=
  match p with
  | SAny => Some (Any, n)
  | SMethod m s => Some (Name m s, n)
  | SLiteral c => need is_allowed D c ;; Some (Bare (Scalar c), n)
  | SData c ps => '(Vs, n) <- in_order (instance vs ts) ps n ;; Some (Data c Vs, n)
  | SClosure ps B => '(env, n) <- in_order (instance vs ts) ps n ;; Some (Closure env B, n)
  | SRelated t => Some (image (Unknown n t) t, S n)
  | SEntry m s => need entry_takes_receiver (forms T) ;; Some (Related m s, n)
  | SPart x fs w => '(v, t) <- operand vs ts x fs ;; V <- viewed w v t ;; Some (V, n)
  | _ => None
  end.

(** * Evaluation, which stops at a call, a question, a value or a panic *)

Inductive fg_control := Eval (e : FG.exp) (env : list term) | Apply (o : op) (vs env : list term) | Return (v : term).
Inductive fg_frame := Frame (o : op) (before : list term) (after : list FG.exp) (env : list term).
Definition fg_run : Type := fg_control * list fg_frame.

Definition next_operand o vs es env K : fg_run :=
  match es with [] => (Apply o vs env, K) | e :: es => (Eval e env, Frame o vs es env :: K) end.

(** The next state, and the steps to it. *)
Definition fg_move F (run : fg_run) : option (fg_run * nat) :=
  match run with
  | (Eval (FG.Var x) env, K) => v <- nth_error env x ;; Some (Return v, K, 0)
  | (Eval (Node o es) env, K) => Some (next_operand o [] es env K, 0)
  | (Return v, Frame o vs es env :: K) => Some (next_operand o (vs ++ [v]) es env K, 0)
  | (Apply (OStruct s) vs _, K) =>
      ts <- Table.declaration X s ;; need all2 (is_of_type F) vs ts ;; Some (Return (Built s vs), K, 0)
  | (Apply (OField f) [v] _, K) =>
      s <- struct_of F v ;; ts <- Table.declaration X s ;; _ <- nth_error ts f ;; Some (Return (field v s f), K, 1)
  | (Apply (OAssert t | OConvert _ t) [v] _, K) => need is_of_type F v t ;; Some (Return v, K, 1)
  | (Apply (OLiteral c) [] _, K) => need is_allowed D c ;; Some (Return (Scalar c), K, 0)
  | (Apply (OPrim p t) vs _, K) => match primitive_at F p t vs with Yields v => Some (Return v, K, 1) | _ => None end
  | (Apply (OLet _ _ _ rest) [v] env, K) => Some (Eval rest (v :: env), K, 1)
  | (Apply (OIf _ _ a b) [v] env, K) =>
      match literal_of F v with Some (LBool truth) => Some (Eval (if truth then a else b) env, K, 1) | _ => None end
  | _ => None
  end.

Definition fg_panics F (run : fg_run) :=
  match fst run with
  | Apply (OAssert t | OConvert _ t) [v] _ => every (fun s => negb (inhabits T t s)) (types F v)
  | Apply (OPrim p t) vs _ => match primitive_at F p t vs with Panics => true | _ => false end
  | _ => false
  end.

(** The type at which a value is known to be related, or that its constructor names. *)
Definition type_shown F V :=
  match V with Whole _ i => Some (TIface i) | Inner v => option_map TStruct (struct_of F v) | _ => constructor_of F V end.

(** A type at which a primitive's operands are all related, and the FG values. For [#eq] any type will do, and since
    the forms need not show one, those of the source are tried too. *)
Definition tl_operands F p tuple :=
  Vs <- items F tuple ;;
  let at_type t := t <- t ;; _ <- result_type D p t ;; vs <- all_some (decode F) (repeat t (operands p)) Vs ;; Some (t, vs) in
  if is_equality p then first_some at_type (map (type_shown F) Vs ++ map Some (compared_at T) ++ [constructor_of F (hd Any Vs)])
  else at_type (constructor_of F (hd Any Vs)).

Definition tl_primitive F p tuple := match tl_operands F p tuple with Some (t, vs) => primitive_at F p t vs | None => Unclear end.

(** A guess at the struct whose methods the lambdas in some data call. *)
Fixpoint called_in E :=
  match E with Meth _ s => Some s | App E _ | Lam E | Case _ [(_, _, E)] => called_in E | _ => None end.
Fixpoint is_data E := match E with Con _ => true | App E _ => is_data E | _ => false end.
Fixpoint receiver_in E :=
  match E with
  | App G A => need is_data G ;; match receiver_in A with None => receiver_in G | found => found end
  | Lam _ => called_in E
  | _ => None
  end.

(** Entries that hold their receiver share it with the value beside them. Coq cannot see sharing, and would take
    time exponential in the depth to decode it again and again. So a coercion [B] has its operand decoded once. *)
Definition noted F B V :=
  match V with
  | Data _ _ =>
      if entry_takes_receiver (forms T) then V else
      match s <- receiver_in B ;; decode F (TStruct s) V with Some v => Noted v V | None => V end
  | _ => V
  end.

Definition sight_of F :=
  Sight (spelled_out F) (fun G V => match G with Tagged v Vs => Some (Tagged v (Vs ++ [V])) | _ => None end) (noted F) (tl_primitive F)
    (fun V => v <- decode F (TStruct 2) V ;; literal_of F v) (is_allowed D).

Definition tl_move F := move_by (sight_of F).

(** The value whose own type's constructor is the head of [V]. *)
Definition tag_of V := match seen V with Tagged v _ => Some v | Inner v => need structs_show_tag (forms T) ;; Some v | _ => None end.

Definition tl_panics F (run : tl_run) :=
  match run with
  | (Give V, Clauses clauses _ :: _) =>
      let lacks s := every (fun '(c, _, _) => negb (same_con (Named (TStruct s)) c)) clauses in
      match tag_of V with Some v => every lacks (types F v) | None => false end
  | _ => false
  end ||| panics_by (sight_of F) run.

Definition enter := enter_in (defined T).

End Symbolic.
