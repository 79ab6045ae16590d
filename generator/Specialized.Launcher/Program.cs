using Specialized.Launcher;

// Starting the .NET runtime and its JIT takes fifty times as long as an easy proof. This native program answers such a question
// itself, and becomes the whole tool for anything else.
return EasyQuestion.Read(args)?.TryAnswer(Terminal.OfProcess()) ?? WholeTool.Become(args);
