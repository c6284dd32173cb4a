(** Which tables a test rejects. *)

From ExactVerify Require Export PValues.

(** Go through the tables, and compare a p-value with the level only if no earlier one settles it.
    Return marks that are rejected, and such that every rejected table is beyond one of them. *)
Fixpoint settle (m : marking) (level : bigQ) (todo : list table) (rejected kept : list (mark m))
  : option (list (mark m)) :=
  match todo with
  | [] => Some rejected
  | x :: rest =>
    let a := mark_of m x in
    if any (is_beyond m a) rejected ||| any (fun b => is_beyond m b a) kept
    then settle m level rest rejected kept
    else match compare (formula_of m a) level with
         | Some true => settle m level rest (a :: rejected) kept
         | Some false => settle m level rest rejected (a :: kept)
         | None => None
         end
  end.

Lemma settle_sound m d p level found (marks : marks_pvalues m d p) :
  let is_rejected a := value (formula_of m a) <= real level in
  forall todo rejected kept, settle m level todo rejected kept = Some found ->
  (forall a, In a rejected -> is_rejected a) -> (forall a, In a kept -> ~ is_rejected a) ->
  incl rejected found /\ (forall a, In a found -> is_rejected a) /\
  forall x, In x todo -> is_rejected (mark_of m x) ->
  exists b, In b found /\ is_beyond m (mark_of m x) b = true.
Proof.
  intros is_rejected. destruct marks as [_ itself less].
  induction todo as [|x rest IH]; intros rejected kept; cbn [settle].
  { intros [= ->] ? _. now repeat split. }
  destruct (any _ rejected ||| any _ kept) eqn:is_settled.
  - intros result ? are_kept. apply IH in result as (earlier & ? & later); trivial.
    repeat split; trivial. intros y [<- | ?] ?; [|auto].
    apply orb_prop in is_settled as [(b & ? & ?)%any_true | (b & ?%are_kept & ?%less)%any_true];
      [eauto|].
    unfold is_rejected in *. lra.
  - pose proof (compare_sound (formula_of m (mark_of m x)) level) as answer.
    destruct compare as [[|]|]; [| |discriminate]; cbn [answers] in answer; intros result ? ?;
      apply IH in result as (earlier & ? & later); trivial.
    + apply incl_cons_inv in earlier as [? ?]. repeat split; trivial. intros y [<- | ?] ?; eauto.
    + intros a [<- | ?]; auto.
    + repeat split; trivial. intros y [<- | ?] ?; [unfold is_rejected in *; lra | auto].
    + intros a [<- | ?]; [unfold is_rejected; lra | auto].
Qed.

(** A set that is found, if one is, agrees with the wanted one on every table. *)
Definition finds (d : design) (found : option (table -> bool)) (wanted : table -> bool) : Prop :=
  forall set, found = Some set -> forall x, In x (tables d) -> set x = wanted x.

(** The borders are tables to try first: with the right ones, few p-values are needed. *)
Definition side_region (borders : list table) d t s (level : bigQ) : option (table -> bool) :=
  let m := marking_for d t s in
  option_map (fun found x => any (is_beyond m (mark_of m x)) found)
             (settle m level (filter (is_table d) borders ++ tables d) [] []).

Lemma side_region_sound borders d t s level : is_design d = true ->
  finds d (side_region borders d t s level) (fun x => at_most (side_pvalue d t s x) (real level)).
Proof.
  intros marks%(marking_for_sound d t s) set. unfold side_region.
  destruct settle as [found|] eqn:result; [|discriminate]. intros [= <-] x inside.
  apply (settle_sound _ _ _ _ _ marks) in result as (_ & only & all); try easy.
  apply eq_true_iff_eq. rewrite any_true, at_most_true, <- (formula_sound _ _ _ marks x inside).
  split.
  - intros (b & ?%only & ?%(beyond_less _ _ _ marks)). lra.
  - apply all, in_or_app. now right.
Qed.

Definition past (d : design) (o : ordering) (s : side) (c : bigQ) : table -> bool :=
  let key := keys d o s in let bar := bar o c in fun x => negb (no_more (key x) bar).

(** A rule whose number is a fraction. *)
Inductive plain_rule :=
  | PlainLevel (t : test) (a : alternative) (alpha : Q)
  | PlainCritical (o : ordering) (a : alternative) (c : Q).

Definition rule_of (r : plain_rule) : rule :=
  match r with
  | PlainLevel t a alpha => Level t a (Q2R alpha)
  | PlainCritical o a c => Critical o a (Q2R c)
  end.

Definition union (first second : option (table -> bool)) : option (table -> bool) :=
  match first, second with Some a, Some b => Some (fun x => a x ||| b x) | _, _ => None end.

Lemma union_sound d first second a b :
  finds d first a -> finds d second b -> finds d (union first second) (fun x => a x || b x).
Proof.
  destruct first as [one|], second as [other|]; try easy.
  intros finds_a finds_b set [= <-] x inside.
  now rewrite (finds_a one), (finds_b other).
Qed.

Definition region (borders : list table) (d : design) (r : plain_rule) : option (table -> bool) :=
  match r with
  | PlainLevel t (Side s) alpha => side_region borders d t s (BigQ.of_Q alpha)
  | PlainLevel t Central alpha =>
    let alpha := BigQ.of_Q alpha in
    if no_more one alpha then None
    else union (side_region borders d t Greater (half alpha))
      (side_region borders d t Less (half alpha))
  | PlainCritical o (Side s) c => Some (past d o s (BigQ.of_Q c))
  | PlainCritical o Central c =>
    union (Some (past d o Greater (BigQ.of_Q c))) (Some (past d o Less (BigQ.of_Q c)))
  end.

Lemma region_sound borders d r :
  is_design d = true -> finds d (region borders d r) (rejects d (rule_of r)).
Proof.
  intros proper.
  assert (critical :
    forall o s c, finds d (Some (past d o s (BigQ.of_Q c))) (passes d o s (Q2R c))).
  { intros o s c set [= <-] x inside. rewrite <- real_of_Q. now apply passes_by_keys. }
  destruct r as [t [s|] alpha | o [s|] c]; cbn [region rule_of]; unfold rejects;
    auto using union_sound.
  - rewrite <- real_of_Q. now apply side_region_sound.
  - autorewrite with reals. destruct (at_most_spec 1 (Q2R alpha)); [easy|].
    intros set found x inside.
    rewrite (union_sound d _ _ _ _ (side_region_sound _ _ _ _ _ proper)
               (side_region_sound _ _ _ _ _ proper) set found x inside).
    apply eq_true_iff_eq. rewrite orb_true_iff, !at_most_true, real_half, real_of_Q. cbn [pvalue].
    unfold doubled, Rmin. destruct (Rle_dec (side_pvalue _ _ _ _)); by_cases.
Qed.
