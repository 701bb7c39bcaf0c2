; A SyGuS-Inv problem. Tickets are sold and refunded; the revenue plays no part in the proof.
(set-logic LIA)
(synth-inv inv ((seats Int) (free Int) (sold Int) (revenue Int)))

(define-fun pre ((seats Int) (free Int) (sold Int) (revenue Int)) Bool
  (and (>= seats 0) (= free seats) (= sold 0) (= revenue 0)))

(define-fun trans ((seats Int) (free Int) (sold Int) (revenue Int)
                   (seats! Int) (free! Int) (sold! Int) (revenue! Int)) Bool
  (and (= seats! seats)
       (or (and (> free 0) (= free! (- free 1)) (= sold! (+ sold 1)) (= revenue! (+ revenue 12)))
           (and (> sold 0) (= free! (+ free 1)) (= sold! (- sold 1)) (= revenue! (- revenue 10))))))

(define-fun post ((seats Int) (free Int) (sold Int) (revenue Int)) Bool
  (<= sold seats))

(inv-constraint inv pre trans post)
(check-synth)
