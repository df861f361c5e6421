for round = 1, 20000 do
  local words = coroutine.wrap(function()
    for i = 1, 3 do coroutine.yield(("word" .. round):rep(50 * i)) end
    error({round = round})
  end)
  pcall(function()
    for word in words do end
  end)
end
