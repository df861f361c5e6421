(define try (lambda (list) (cons (weak list) (step 2 list))))
(define result (try (cons 42 ())))
(define decoy (try (cons 43 ())))
(strong (car result))
