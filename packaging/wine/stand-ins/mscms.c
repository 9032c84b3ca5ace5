/* Qt's Windows plugin asks for the screen's colour profile, and does without one. */
void *OpenColorProfileW(void) { return 0; }
void *CloseColorProfile(void) { return 0; }
void *GetColorProfileFromHandle(void) { return 0; }
void *WcsCreateIccProfile(void) { return 0; }
